import type { Traffic, Transmitter } from './air.ts';
import { sum } from './math/statistics.ts';
import { signalLevelOf } from './radio/signal-level.ts';

/** The part of a channel's traffic that follows from its senders. `weightOf` is a sender's say in the mean signal. */
export function trafficTotals(
  transmitters: Transmitter[],
  weightOf: (sender: Transmitter) => number,
): Omit<Traffic, 'listenedSeconds' | 'frames' | 'damagedFrames'> {
  const audible = transmitters.filter(({ signalDbm }) => signalDbm !== null);
  const weight = sum(audible.map(weightOf));
  const weightedDbm = sum(audible.map((sender) => sender.signalDbm! * weightOf(sender)));
  const meanSignalDbm = weight > 0 ? weightedDbm / weight : null;
  return {
    airtimeShare: Math.min(1, sum(transmitters.map(({ airtimeShare }) => airtimeShare))),
    signalLevel: meanSignalDbm === null ? null : signalLevelOf(meanSignalDbm),
    meanSignalDbm,
    orphanAcks: sum(transmitters.map(({ orphanAcks }) => orphanAcks)),
    transmitters,
  };
}
