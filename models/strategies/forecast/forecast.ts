// The default strategy: how much room our network would have on each block.
import { evidenceAt } from '../../air.ts';
import { clamp } from '../../math/statistics.ts';
import { type Block, coveredMhz } from '../../radio/block.ts';
import { coupling } from '../../radio/mask.ts';
import { toDb } from '../../radio/power.ts';
import { counted, percent } from '../../wording.ts';
import { othersBusyShare } from '../occupancy.ts';
import { partsOf, rank, unmeasured, type Verdict } from '../ranking.ts';
import type { Situation, Strategy } from '../strategy.ts';
import { type Group, groupNeighbours } from './neighbours.ts';

const UNKNOWN_LOAD_SHARE = 0.08;

export function createForecast(): Strategy {
  return {
    assess(situation) {
      const groups = groupNeighbours(situation.air);
      return rank(situation, (block) => judge(block, groups, situation));
    },
  };
}

function judge(block: Block, groups: Group[], situation: Situation): Verdict {
  const isMeasured = (frequencyMhz: number): boolean => {
    const evidence = evidenceAt(situation.air, frequencyMhz);
    return Boolean(evidence?.traffic ?? evidence?.survey ?? evidence?.networks);
  };
  if (!partsOf(block, situation, isMeasured).every(isMeasured)) return unmeasured();
  let [load, networks] = [0, 0];
  for (const group of groups) {
    const share = coupling(group.block, block, 5);
    if (share > 0.1) networks += group.networks;
    for (const { signalDbm, airtimeShare, unknownLoad } of share > 0 ? group.sources : []) {
      const weight = clamp((signalDbm + toDb(share) + 88) / 12, 0, 1) * (share > 0.1 ? 1 : 0.5);
      load += weight * (airtimeShare + UNKNOWN_LOAD_SHARE * unknownLoad);
    }
  }
  for (const frequencyMhz of coveredMhz(block)) {
    const evidence = evidenceAt(situation.air, frequencyMhz);
    load = Math.max(load, (evidence && othersBusyShare(evidence, situation)) ?? 0);
  }
  const room = Math.exp(-1.1 * load);
  const { airtimeShare = 0, throughputMbps = 0 } = situation.air.own ?? {};
  const delivery = Math.min(1, (0.9 * room) / Math.max(1e-3, airtimeShare));
  const estimate = (value: number): { value: number; low: number; high: number } => ({
    value,
    low: value * room,
    high: value,
  });
  return {
    score: room,
    reason: `${counted(networks, 'network')} nearby; ${percent(room)} of the room is left`,
    prediction: {
      throughputMbps: estimate(throughputMbps * delivery),
      delayMs: estimate(delivery < 1 ? 500 : 2 / room),
      deliveryRatio: estimate(delivery),
      saturated: delivery < 1,
    },
  };
}
