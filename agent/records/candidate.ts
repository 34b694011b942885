import { round } from '../../models/math/statistics.ts';
import { channelOf } from '../../models/radio/channel.ts';
import type { Assessment, Estimate } from '../../models/strategies/strategy.ts';
import type { Candidate } from '../ports/store.ts';

const DECIMALS = 4;

const valueOf = ({ value }: Estimate): number => round(value, DECIMALS);
const rangeOf = ({ low, high }: Estimate): [number, number] => [round(low, DECIMALS), round(high, DECIMALS)];

export function toCandidate({ block, score, reason, prediction = {} }: Assessment): Candidate {
  const { throughputMbps, delayMs, deliveryRatio, saturated } = prediction;
  return {
    channel: channelOf(block.primaryMhz),
    frequency: block.primaryMhz,
    width: block.widthMhz,
    centerFrequency: block.centerMhz,
    score: score === null ? null : round(score, DECIMALS),
    reason,
    ...(throughputMbps && {
      throughputMbps: valueOf(throughputMbps),
      throughputRangeMbps: rangeOf(throughputMbps),
    }),
    ...(delayMs && { delayMs: valueOf(delayMs), delayRangeMs: rangeOf(delayMs) }),
    ...(deliveryRatio && { deliveryRatio: valueOf(deliveryRatio), deliveryRange: rangeOf(deliveryRatio) }),
    ...(saturated !== undefined && { saturated }),
  };
}
