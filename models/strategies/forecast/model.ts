// The trained part of the forecast, as `chanpilot train forecast` writes it.
import * as v from 'valibot';
import { parseModelFile } from '../../learning/model-file.ts';
import type { Layer } from '../../learning/perceptron.ts';
import type { RoomModel } from './room.ts';

/** It changes whenever the meaning of an input or output does. */
export const FORECAST_MODEL_VERSION = 1;

/** The width of each layer, inputs first: the signs, the context, and the outcome model's features. */
export const MIXTURE_SHAPE = [95, 12] as const;
export const GATE_SHAPE = [28, 16, 12];
export const OUTCOME_SHAPE = [14, 16, 16, 9];

/** A fitted weight is near 1; a huge one could overflow. */
const MAX_WEIGHT = 1000;

export interface ForecastModel {
  version: number;
  seed: number;
  scenes: number;
  room: RoomModel;
  outcome: Layer[];
}

export function parseForecastModel(text: string): ForecastModel {
  const schema = v.object({
    version: v.number(),
    seed: v.number(),
    scenes: v.number(),
    room: v.object({ mixtures: matrixSchema(...MIXTURE_SHAPE, 0), gates: perceptronSchema(GATE_SHAPE) }),
    outcome: perceptronSchema(OUTCOME_SHAPE),
  });
  return parseModelFile('forecast', text, FORECAST_MODEL_VERSION, schema);
}

function rowSchema(length: number, least = -MAX_WEIGHT): v.GenericSchema<number[]> {
  return v.pipe(v.array(v.pipe(v.number(), v.minValue(least), v.maxValue(MAX_WEIGHT))), v.length(length));
}

function matrixSchema(rows: number, columns: number, least?: number): v.GenericSchema<number[][]> {
  return v.pipe(v.array(rowSchema(columns, least)), v.length(rows));
}

function perceptronSchema(shape: readonly number[]): v.GenericSchema<Layer[]> {
  return v.strictTuple(
    shape
      .slice(1)
      .map((width, index) =>
        v.object({ weights: matrixSchema(shape[index]!, width), biases: rowSchema(width) }),
      ),
  );
}
