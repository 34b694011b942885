// From room to what our load would get: the inputs and outputs of the second model.
import { clamp } from '../../math/statistics.ts';
import type { Estimate, Prediction } from '../strategy.ts';
import type { Own } from './own.ts';

/** Throughput, delay and delivery, each at these quantiles. */
export const OUTCOME_QUANTILES = [0.1, 0.5, 0.9];

/** Kajita goes by a delay of 0.1 s, which a fast link with a short queue never reaches however overloaded. */
export const SATURATED_DELIVERY = 0.95;
/** A block's context begins with the kinds of evidence about it. */
const EVIDENCE_FEATURES = 3;
const LEAST_RATIO = 0.02;
const LOG_DELAY_SCALE = 3;

/** Our load, taken from where it was measured to a candidate. */
export interface Move {
  own: Own;
  room: number;
  homeRoom: number;
  /** Whether the candidate is where it was measured. */
  stays: boolean;
  /** The candidate's, which tells how far its room can be trusted. */
  context: readonly number[];
}

export function outcomeFeatures({ own, room, homeRoom, stays, context }: Move): number[] {
  const demand = (available: number): number =>
    clamp(Math.log((own.airtimeShare + LEAST_RATIO) / (available + LEAST_RATIO)) / 2, -1.5, 1.5);
  return [
    room,
    homeRoom,
    own.airtimeShare,
    demand(room),
    // A load that fills its present room may be much larger than it seems.
    demand(homeRoom),
    own.homeBusyShare ** 2,
    // How fast the link drains a queue.
    clamp(Math.log((own.throughputMbps + 0.2) / (own.airtimeShare + LEAST_RATIO) / 20) / 3, -1, 1),
    own.retryShare,
    own.logBurst / 2,
    Number(own.detailed),
    Number(stays),
    ...context.slice(0, EVIDENCE_FEATURES),
  ];
}

/** Throughput is learnt as a multiple of what was measured, so that it carries over to any link. */
export function outcomeTargets(throughputRatio: number, delayMs: number, deliveryRatio: number): number[] {
  const ratio = clamp(throughputRatio, LEAST_RATIO, 1 / LEAST_RATIO);
  return [Math.log(ratio), Math.log(Math.max(0.01, delayMs)) / LOG_DELAY_SCALE, deliveryRatio];
}

export function toPrediction(outputs: Float64Array, { throughputMbps }: Own): Prediction {
  const estimate = (first: number, toUnit: (output: number) => number): Estimate => {
    const value = toUnit(outputs[first + 1]!);
    // Quantiles that are fitted apart can cross.
    return {
      value,
      low: Math.min(value, toUnit(outputs[first]!)),
      high: Math.max(value, toUnit(outputs[first + 2]!)),
    };
  };
  const deliveryRatio = estimate(6, (output) => clamp(output, 0, 1));
  return {
    throughputMbps: estimate(0, (output) => throughputMbps * Math.min(1 / LEAST_RATIO, Math.exp(output))),
    delayMs: estimate(3, (output) => Math.exp(LOG_DELAY_SCALE * clamp(output, -1, 3))),
    deliveryRatio,
    saturated: deliveryRatio.value < SATURATED_DELIVERY,
  };
}
