import type { Study, StudyOptions } from '../../models/study.ts';

interface StudyEntry {
  summary: string;
  /** Loads the study's code only when it runs. */
  run(options: StudyOptions): Promise<Study>;
}

export const STUDIES = {
  prediction: {
    summary: "Kajita: the predictor's accuracy, and every strategy in street scenes",
    run: async (options) => (await import('../../training/prediction/study.ts')).predictionStudy(options),
  },
  iacs: {
    summary: 'Sugai: 100 cells choose by beacon power or by true interference',
    run: async (options) => (await import('../../sim/studies/iacs/study.ts')).iacsStudy(options),
  },
  sensing: {
    summary: 'Konno: adaptive sensing against HC-MAC',
    run: async (options) => (await import('../../sim/studies/sensing/study.ts')).sensingStudy(options),
  },
  listening: {
    summary: "the daemon's adaptive listening against round robin",
    run: async (options) => (await import('../../sim/studies/listening/study.ts')).listeningStudy(options),
  },
  neighbourhood: {
    summary: 'thirty agents in one block of flats (about 20 minutes on 2 cores)',
    async run(options) {
      const { mapInWorkers } = await import('../../training/workers.ts');
      const { neighbourhoodStudy } = await import('../../sim/studies/neighbourhood/study.ts');
      return neighbourhoodStudy(options, mapInWorkers);
    },
  },
  cells: {
    summary: 'Radio over fibre: cells share channels evenly, with few handovers',
    run: async (options) => (await import('../../sim/studies/cells/study.ts')).cellsStudy(options),
  },
  duplex: {
    summary: 'Iida: delay when a full-duplex AP schedules triples of stations',
    run: async (options) => (await import('../../sim/studies/duplex/study.ts')).duplexStudy(options),
  },
} satisfies Record<string, StudyEntry>;

export type StudyName = keyof typeof STUDIES;
