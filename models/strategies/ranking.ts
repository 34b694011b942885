// From verdicts on 20 MHz channels to a ranking of the candidates.
//
// Equal scores are common. They go, in this order, to the block with the least activity on and around it,
// the quietest primary, the AP's present channel, one of 1, 6 and 11, and the lowest frequency.
import { round, sum } from '../math/statistics.ts';
import { type Block, coveredMhz, sameBlock } from '../radio/block.ts';
import { channelOf, CHANNELS, bandOf, frequencyOf } from '../radio/channel.ts';
import { networksOn, occupancies } from './occupancy.ts';
import type { Assessment, Situation } from './strategy.ts';

export type Verdict = Omit<Assessment, 'block'>;

export const NON_OVERLAPPING_MHZ = [2412, 2437, 2462];
/** Counts a network as a little activity, even if it was idle or only scanned. */
const BEACONS_SHARE = 0.01;
const OVERLAP_CHANNELS = 4;

export function unmeasured(reason = 'not measured'): Verdict {
  return { score: null, reason };
}

/** In 5 MHz steps: 0 to 13 within 2.4 GHz, and multiples of 4 between the channels of other bands. */
export function channelDistance(aMhz: number, bMhz: number): number {
  return Math.round(Math.abs(aMhz - bMhz) / 5);
}

/** The band's channels up to this distance away, the given one included. */
export function channelsAround(frequencyMhz: number, maxDistance: number): number[] {
  const band = bandOf(frequencyMhz);
  const others = CHANNELS[band]
    .map((channel) => frequencyOf(channel, band))
    .filter(
      (otherMhz) => otherMhz !== frequencyMhz && channelDistance(otherMhz, frequencyMhz) <= maxDistance,
    );
  return [frequencyMhz, ...others];
}

/** Ranks each block by its worst 20 MHz, since a wide transmission needs all of them free. */
export function rankByWorstChannel(
  situation: Situation,
  judge: (frequencyMhz: number) => Verdict,
): Assessment[] {
  const verdictAt = remembering(judge);
  return rank(situation, (block) => {
    if (block.widthMhz === 20) return verdictAt(block.primaryMhz);
    const parts = partsOf(block, situation, (frequencyMhz) => verdictAt(frequencyMhz).score !== null);
    const scoreAt = (frequencyMhz: number): number => verdictAt(frequencyMhz).score ?? -1;
    const worstMhz = parts.reduce((a, b) => (scoreAt(b) < scoreAt(a) ? b : a), block.primaryMhz);
    const worst = verdictAt(worstMhz);
    const where = `on channel ${channelOf(worstMhz)}${worst.score === null ? '' : ', its worst part'}`;
    return { ...worst, reason: `${where}: ${worst.reason}` };
  });
}

/**
 * The channels by which a block is judged: all that it covers, so that an unmeasured one is never taken for idle.
 * The AP's present block needs only its primary, where its own radio reports on the whole width.
 */
export function partsOf(
  block: Block,
  { current }: Situation,
  isMeasured: (frequencyMhz: number) => boolean,
): number[] {
  const isCurrent = current !== null && sameBlock(block, current);
  return coveredMhz(block).filter(
    (partMhz) => !isCurrent || partMhz === block.primaryMhz || isMeasured(partMhz),
  );
}

export function rank(situation: Situation, judge: (block: Block) => Verdict): Assessment[] {
  const activityAround = remembering(activityMeter(situation));
  const sortKeys = ({ block, score }: Assessment): number[] => [
    score === null ? 1 : -round(score, 9),
    round(sum(coveredMhz(block).map(activityAround)), 9),
    round(activityAround(block.primaryMhz), 9),
    situation.current && sameBlock(block, situation.current) ? 0 : 1,
    NON_OVERLAPPING_MHZ.includes(block.primaryMhz) ? 0 : 1,
    block.primaryMhz,
    block.centerMhz,
  ];
  return situation.candidates
    .map((block) => ({ block, ...judge(block) }))
    .map((assessment) => ({ assessment, keys: sortKeys(assessment) }))
    .sort((a, b) => a.keys.map((key, index) => key - b.keys[index]!).find((gap) => gap !== 0) ?? 0)
    .map(({ assessment }) => assessment);
}

function activityMeter(situation: Situation): (frequencyMhz: number) => number {
  const occupancy = occupancies(situation);
  const activityOn = remembering(
    (frequencyMhz) =>
      (occupancy.get(frequencyMhz)?.airtimeShare ?? 0) +
      BEACONS_SHARE * networksOn(situation.air, frequencyMhz).length,
  );
  return (frequencyMhz) =>
    sum(
      channelsAround(frequencyMhz, OVERLAP_CHANNELS).map(
        (otherMhz) => activityOn(otherMhz) / (channelDistance(otherMhz, frequencyMhz) + 1) ** 2,
      ),
    );
}

function remembering<T>(compute: (frequencyMhz: number) => T): (frequencyMhz: number) => T {
  const results = new Map<number, T>();
  return (frequencyMhz) => {
    if (!results.has(frequencyMhz)) results.set(frequencyMhz, compute(frequencyMhz));
    return results.get(frequencyMhz)!;
  };
}
