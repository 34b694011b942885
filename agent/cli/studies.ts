import type { Study, StudyOptions } from '../../models/study.ts';

interface StudyEntry {
  summary: string;
  /** Loads the study's code only when it runs. */
  run(options: StudyOptions): Promise<Study>;
}

export const STUDIES = {
  iacs: {
    summary: 'Sugai: 100 cells choose by beacon power or by true interference',
    run: async (options) => (await import('../../sim/studies/iacs/study.ts')).iacsStudy(options),
  },
  sensing: {
    summary: 'Konno: adaptive sensing against HC-MAC',
    run: async (options) => (await import('../../sim/studies/sensing/study.ts')).sensingStudy(options),
  },
} satisfies Record<string, StudyEntry>;

export type StudyName = keyof typeof STUDIES;
