// Everything that other networks put on the air, as sources of known place, strength and airtime.
import type { Air, ChannelEvidence, Network, Transmitter } from '../../air.ts';
import { clamp } from '../../math/statistics.ts';
import type { Block } from '../../radio/block.ts';

export interface Source {
  signalDbm: number;
  /** What it really sends: the frames heard, and those known to be missing. */
  airtimeShare: number;
  heardShare: number;
  /** The mean length of a transmission. */
  burstUs: number;
  retryShare: number;
  /** 1 for a network whose traffic nobody measured, less where it announces that it is quiet. */
  unknownLoad: number;
}

/** The sources that share a block. Few blocks are in use, however many networks there are. */
export interface Group {
  block: Block;
  sources: Source[];
  networks: number;
}

/** Signals are judged within the range that the model has seen. */
const WEAKEST_DBM = -100;
const STRONGEST_DBM = -35;
const ASSUMED_DBM = -70;
const BEACONS_SHARE = 0.008;
const USUAL_BURST_US = 1000;
/** No sender holds the air for longer; a higher estimate comes from stray sequence numbers. */
const FULL_SHARE = 0.95;
/** An announced utilisation from which a network may be as busy as any. */
const SUSPECT_BUSY_SHARE = 0.3;

export function signalOf({ signalDbm }: { signalDbm: number | null }): number {
  return clamp(signalDbm ?? ASSUMED_DBM, WEAKEST_DBM, STRONGEST_DBM);
}

/** A sender's airtime with the data frames that sequence numbers and ACKs show to be missing. */
export function sentShare(transmitter: Transmitter): number {
  const { airtimeShare, dataAirtimeShare, dataFrames, missedFrames, orphanAcks } = transmitter;
  const missingShare = (dataAirtimeShare * Math.max(missedFrames, orphanAcks)) / Math.max(1, dataFrames);
  return Math.min(FULL_SHARE, airtimeShare + missingShare);
}

export function groupNeighbours(air: Air): Group[] {
  const groups = new Map<number, Group>();
  const groupOf = (block: Block): Group => {
    const key = (block.centerMhz * 8192 + block.primaryMhz) * 512 + block.widthMhz;
    let group = groups.get(key);
    if (!group) groups.set(key, (group = { block, sources: [], networks: 0 }));
    return group;
  };
  for (const channel of air.channels) {
    const { traffic, networks } = channel;
    for (const transmitter of traffic?.transmitters ?? []) {
      groupOf(transmitter.block).sources.push(heardSource(transmitter, traffic!.listenedSeconds));
    }
    for (const network of networks ?? []) {
      const group = groupOf(network.block);
      group.networks++;
      if (isUnmeasured(network, channel)) group.sources.push(scannedSource(network));
    }
  }
  return [...groups.values()];
}

function isUnmeasured(network: Network, { traffic }: ChannelEvidence): boolean {
  return traffic === null || network.airtimeShare === null;
}

function heardSource(transmitter: Transmitter, listenedSeconds: number): Source {
  const { airtimeShare, transmissions, retriedFrames, dataFrames } = transmitter;
  return {
    signalDbm: signalOf(transmitter),
    airtimeShare: sentShare(transmitter),
    heardShare: Math.min(1, airtimeShare),
    burstUs: (1e6 * airtimeShare * listenedSeconds) / Math.max(1, transmissions),
    retryShare: Math.min(1, retriedFrames / Math.max(1, dataFrames)),
    unknownLoad: 0,
  };
}

function scannedSource(network: Network): Source {
  const { load } = network;
  return {
    signalDbm: signalOf(network),
    airtimeShare: BEACONS_SHARE,
    heardShare: BEACONS_SHARE,
    burstUs: USUAL_BURST_US,
    retryShare: 0,
    unknownLoad: load ? Math.min(1, load.stations, load.busyShare / SUSPECT_BUSY_SHARE) : 1,
  };
}
