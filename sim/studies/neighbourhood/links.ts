// Who hears and who harms whom under one assignment, by the packet simulator's thresholds. Signals are judged one
// at a time, never summed. A set of flats is a number with one bit for each, so a building has at most 31.
import type { Block } from '../../../models/radio/block.ts';
import { coupling, overlapMhz } from '../../../models/radio/mask.ts';
import { toDb } from '../../../models/radio/power.ts';
import { requiredSinrDb } from '../../air/link.ts';
import type { Position } from '../../air/scene.ts';
import { type Assignment, type Building, CANDIDATES, CAPTURE_DB, gainDb, HARDWARE } from './building.ts';

/** What an AP, or the monitor beside it, gets on one channel. */
export interface Reception {
  /** The flats that keep its carrier sense busy; its own is among them where their channels overlap. */
  sensed: number;
  /** The other flats whose frames it can read, each with those that drown them. */
  senders: { flat: number; signalDbm: number; drownedBy: number }[];
}

export interface Links {
  blocks: Assignment;
  /** By flat: the APs that can lock on to its preambles. */
  lockedOnBy: number[];
  /** By flat: the APs so strong that it defers to them without a preamble, and those that so defer to it. */
  loud: number[];
  loudTo: number[];
  /** By flat: the APs that spoil a burst to its client. */
  harmedBy: number[];
  /** By flat, then by frequency. */
  receptions: Map<number, Reception>[];
}

export function linksOf({ flats, propagation }: Building, blocks: Assignment): Links {
  const signalsAt = (place: Position): number[] =>
    flats.map(({ ap, settings }) => settings.powerDbm + gainDb(ap, place, propagation));
  const receptions = flats.map(({ ap }, flat) => {
    const signalsDbm = signalsAt(ap);
    return new Map(
      CANDIDATES.map((tuned) => [tuned.primaryMhz, receptionOn(tuned, flat, signalsDbm, blocks)]),
    );
  });
  const atHome = receptions.map((byFrequency, flat) => byFrequency.get(blocks[flat]!.primaryMhz)!);
  const loud = flats.map(({ ap }, flat) =>
    setOf(leakedInto(blocks[flat]!, flat, signalsAt(ap), blocks), (dbm) => dbm >= HARDWARE.energyDetectDbm),
  );
  return {
    blocks,
    receptions,
    lockedOnBy: flats.map((_, sender) =>
      setOf(atHome, ({ senders }) => senders.some(({ flat }) => flat === sender)),
    ),
    loud,
    loudTo: flats.map((_, sender) => setOf(loud, (set) => (set & (1 << sender)) !== 0)),
    harmedBy: flats.map(({ client, settings }, flat) => {
      const signalsDbm = signalsAt(client);
      const bearableDbm = signalsDbm[flat]! - requiredSinrDb(settings.rate);
      return setOf(leakedInto(blocks[flat]!, flat, signalsDbm, blocks), (dbm) => dbm > bearableDbm);
    }),
  };
}

function receptionOn(tuned: Block, own: number, signalsDbm: number[], blocks: Assignment): Reception {
  const leakedDbm = leakedInto(tuned, own, signalsDbm, blocks);
  const isReadable = (flat: number): boolean =>
    blocks[flat]!.primaryMhz === tuned.primaryMhz && leakedDbm[flat]! >= HARDWARE.preambleDetectDbm;
  return {
    sensed: setOf(leakedDbm, (dbm, flat) =>
      flat === own
        ? overlapMhz(blocks[own]!, tuned) > 0
        : isReadable(flat) || dbm >= HARDWARE.energyDetectDbm,
    ),
    senders: [...blocks.keys()].filter(isReadable).map((flat) => ({
      flat,
      signalDbm: signalsDbm[flat]!,
      drownedBy: setOf(leakedDbm, (dbm, other) => other !== flat && dbm > signalsDbm[flat]! - CAPTURE_DB),
    })),
  };
}

/** The power that each flat but `own` puts into a block. */
function leakedInto(tuned: Block, own: number, signalsDbm: number[], blocks: Assignment): number[] {
  return signalsDbm.map((signalDbm, flat) =>
    flat === own ? -Infinity : signalDbm + toDb(coupling(blocks[flat]!, tuned, HARDWARE.maskRejectionDb)),
  );
}

function setOf<T>(byFlat: readonly T[], belongs: (item: T, flat: number) => boolean): number {
  return byFlat.reduce((set, item, flat) => (belongs(item, flat) ? set | (1 << flat) : set), 0);
}
