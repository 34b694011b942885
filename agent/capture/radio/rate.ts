import type { WidthMhz } from '../../../models/radio/block.ts';
import type { Phy } from '../../../models/radio/tx-vector.ts';
import type { Frame } from '../frame.ts';

const HIGHEST_EQUAL_HT_MCS = 31;

/** Every radio header counts legacy rates in steps of 500 kb/s. */
export function setLegacyRate(frame: Frame, halfMbps: number): void {
  if (halfMbps < 2) return;
  const { tx } = frame;
  // Some drivers round 5.5 Mb/s down to 5. 22 Mb/s is PBCC, which has the DSSS preamble.
  const exact = halfMbps === 10 ? 11 : halfMbps;
  tx.phy = exact === 2 || exact === 4 || exact === 11 || exact === 22 || exact === 44 ? 'dsss' : 'ofdm';
  tx.legacyMbps = exact / 2;
  tx.widthMhz = 20;
  frame.rateAssumed = false;
}

/** Sets what HT and later PHYs share, and gives their options the usual values. */
export function setMcsRate(frame: Frame, phy: Phy, mcs: number, streams: number, widthMhz: WidthMhz): void {
  const { tx } = frame;
  tx.phy = phy;
  tx.mcs = mcs;
  tx.streams = Math.max(1, streams);
  tx.widthMhz = widthMhz;
  tx.guardNs = 800;
  tx.stbcStreams = 0;
  tx.greenfield = false;
  tx.format = 'su';
  tx.ltfSize = 2;
  tx.dcm = false;
  tx.unitTones = 0;
  frame.rateAssumed = false;
}

/** Returns false for the unequal modulations, which no product sends. */
export function setHtRate(frame: Frame, index: number, wide: boolean, shortGuard: boolean): boolean {
  if (index > HIGHEST_EQUAL_HT_MCS) return false;
  setMcsRate(frame, 'ht', index & 7, (index >> 3) + 1, wide ? 40 : 20);
  if (shortGuard) frame.tx.guardNs = 400;
  return true;
}
