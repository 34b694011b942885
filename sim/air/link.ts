// The timing and the SINR that a network's rate implies.
import { ppduUs, preambleUs, rateMbps, subframeBytes } from '../../models/radio/airtime.ts';
import type { Block } from '../../models/radio/block.ts';
import { bandOf } from '../../models/radio/channel.ts';
import { type TxVector, txVector } from '../../models/radio/tx-vector.ts';
import type { NetworkSettings } from './scene.ts';

export const SLOT_US = 9;
/** In 2.4 GHz it is 10 µs after a silent signal extension of 6, which comes to the same. */
export const SIFS_US = 16;
export const DIFS_US = SIFS_US + 2 * SLOT_US;
export const MIN_WINDOW = 16;

/** UDP, IP, LLC, the MAC header and the FCS. */
const OVERHEAD_BYTES = 8 + 20 + 8 + 24 + 4;
const QOS_BYTES = 2;
const ACK_BYTES = 14;
const BLOCK_ACK_BYTES = 32;
const MAX_PPDU_US = 4000;
const MAX_SUBFRAMES = 64;

const LEGACY_SINR_DB: Record<number, number> = { 1: 0, 6: 4, 9: 6, 12: 7, 18: 10, 24: 13, 36: 16, 48: 21 };
const FASTEST_LEGACY_SINR_DB = 22;
const MCS_SINR_DB = [4, 7, 10, 13, 16, 21, 22, 24, 28, 30, 33, 35];

export interface Link {
  data: TxVector;
  ack: TxVector;
  beacon: TxVector;
  frameBytes: number;
  ackBytes: number;
  ackUs: number;
  /** The length of a transmission of 1, 2, … packets, up to the largest aggregate. */
  dataUs: number[];
}

export function linkOf(block: Block, { rate, payloadBytes, aggregation }: NetworkSettings): Link {
  const legacy = rate.phy === 'ofdm';
  const data = { ...rate, widthMhz: legacy ? 20 : block.widthMhz };
  const frameBytes = payloadBytes + OVERHEAD_BYTES + (legacy ? 0 : QOS_BYTES);
  const aggregates = !legacy && aggregation > 1;
  const dataUs = [ppduUs(data, aggregates ? subframeBytes(frameBytes) : frameBytes)];
  while (aggregates && dataUs.length < Math.min(aggregation, MAX_SUBFRAMES)) {
    const longerUs = ppduUs(data, (dataUs.length + 1) * subframeBytes(frameBytes));
    if (longerUs - preambleUs(data) > MAX_PPDU_US) break;
    dataUs.push(longerUs);
  }
  const ackMbps = [24, 12].find((mbps) => mbps <= rateMbps(data) && needsLess(mbps, data)) ?? 6;
  const ack = txVector('ofdm', { legacyMbps: ackMbps });
  const ackBytes = dataUs.length > 1 ? BLOCK_ACK_BYTES : ACK_BYTES;
  const beacon =
    bandOf(block.primaryMhz) === '2.4'
      ? txVector('dsss', { legacyMbps: 1 })
      : txVector('ofdm', { legacyMbps: 6 });
  return { data, ack, beacon, frameBytes, ackBytes, ackUs: ppduUs(ack, ackBytes), dataUs };
}

/** The payload that one sender gets through on an empty channel, beacons aside. */
export function capacityMbps(block: Block, settings: NetworkSettings): number {
  const { dataUs, ackUs } = linkOf(block, settings);
  const cycleUs = DIFS_US + (SLOT_US * (MIN_WINDOW - 1)) / 2 + dataUs.at(-1)! + SIFS_US + ackUs;
  return (8 * settings.payloadBytes * dataUs.length) / cycleUs;
}

/** Where a full-sized frame has even odds. */
export function requiredSinrDb(tx: TxVector): number {
  if (tx.phy === 'dsss' || tx.phy === 'ofdm') return LEGACY_SINR_DB[tx.legacyMbps] ?? FASTEST_LEGACY_SINR_DB;
  return MCS_SINR_DB[tx.mcs]! + 3 * (tx.streams - 1);
}

function needsLess(legacyMbps: number, data: TxVector): boolean {
  return LEGACY_SINR_DB[legacyMbps]! <= requiredSinrDb(data);
}
