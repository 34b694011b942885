// The stored form of a trained predictor: kajita.json.
import * as v from 'valibot';
import { finiteNumber, numbersOfLength, parseModelFile, svmSchema } from '../../learning/model-file.ts';
import type { SvmModel } from '../../learning/svm.ts';

export const KAJITA_MODEL_VERSION = 1;

export interface KajitaModel {
  version: number;
  /** The lowest and highest value of each input in training. */
  ranges: Record<'interfererShare' | 'signalLevel' | 'ownShare', [number, number]>;
  /** For channel distances 0 to 3. */
  distances: (Regressions & { svm: SvmModel })[];
}

/** Delay in seconds, and delivery as a ratio. */
export type Regressions = Record<'delay' | 'delivery', { coefficients: number[]; rmsError: number }>;

export function parseKajitaModel(text: string): KajitaModel {
  const rangeFrom = (least: number): v.GenericSchema<[number, number]> => {
    const bound = v.pipe(finiteNumber, v.minValue(least), v.maxValue(1));
    return v.tuple([bound, bound]);
  };
  const distanceWith = (coefficientCount: number): v.GenericSchema<KajitaModel['distances'][number]> => {
    const regression = v.object({
      coefficients: numbersOfLength(coefficientCount),
      rmsError: v.pipe(finiteNumber, v.minValue(0)),
    });
    return v.object({ svm: svmSchema(3), delay: regression, delivery: regression });
  };
  const schema = v.object({
    version: v.number(),
    // Our own share is above zero because the same-channel regression takes a logarithm.
    ranges: v.object({ interfererShare: rangeFrom(0), signalLevel: rangeFrom(0), ownShare: rangeFrom(1e-6) }),
    distances: v.strictTuple([distanceWith(5), distanceWith(8), distanceWith(8), distanceWith(8)]),
  });
  return parseModelFile('kajita', text, KAJITA_MODEL_VERSION, schema);
}
