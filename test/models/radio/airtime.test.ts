import { expect, test } from 'vitest';
import { ppduUs, rateMbps, subframeBytes } from '../../../models/radio/airtime.ts';
import { txVector } from '../../../models/radio/tx-vector.ts';

test.each([
  ['ht', { mcs: 0 }, 6.5],
  ['ht', { mcs: 7, streams: 2, widthMhz: 40, guardNs: 400 }, 300],
  ['vht', { mcs: 9, widthMhz: 80, guardNs: 400 }, 433.3],
  ['vht', { mcs: 9, streams: 8, widthMhz: 160, guardNs: 400 }, 6933.3],
  ['he', { mcs: 0, dcm: true }, 4.3],
  ['he', { mcs: 11, streams: 2, widthMhz: 80 }, 1201],
  ['he', { mcs: 7, unitTones: 24, guardNs: 3200 }, 7.5],
  ['eht', { mcs: 13, widthMhz: 320 }, 2882.4],
  ['eht', { mcs: 15 }, 4.3],
])('%s %o has the standard rate of %d Mb/s', (phy, fields, expected) => {
  expect(rateMbps(txVector(phy, fields))).toBeCloseTo(expected, 1);
});

test.each([
  ['dsss', { legacyMbps: 1 }, 14, 304],
  ['dsss', { legacyMbps: 1, shortPreamble: true }, 14, 304],
  ['dsss', { legacyMbps: 11, shortPreamble: true }, 1500, 96 + 1091],
  ['ofdm', { legacyMbps: 6 }, 14, 44],
  ['ofdm', { legacyMbps: 24 }, 14, 28],
  ['ofdm', { legacyMbps: 54 }, 1500, 20 + 56 * 4],
  ['ht', { mcs: 7 }, 1500, 36 + 47 * 4],
  ['ht', { mcs: 7, guardNs: 400 }, 1500, 36 + 172],
  ['ht', { mcs: 7, stbcStreams: 1 }, 1500, 40 + 48 * 4],
  ['ht', { mcs: 7, streams: 3, greenfield: true }, 1500, 36 + 16 * 4],
  ['vht', { mcs: 9, streams: 2, widthMhz: 80 }, 1500, 44 + 4 * 4],
  ['he', { mcs: 7 }, 1500, 43.2 + 11 * 13.6],
  ['he', { mcs: 0, format: 'er', ltfSize: 4, guardNs: 3200 }, 100, 60 + 8 * 16],
  ['he', { mcs: 7, format: 'tb', unitTones: 24, guardNs: 1600 }, 100, 48 + 7 * 14.4],
  ['he', { streams: 2 }, 0, 50.4],
  ['eht', { mcs: 13, streams: 2, widthMhz: 320 }, 60_000, 58.4 + 7 * 13.6],
])('%s %o sends %d bytes in %d µs', (phy, fields, bytes, expected) => {
  expect(ppduUs(txVector(phy, fields), bytes)).toBeCloseTo(expected, 6);
});

test('a subframe has a delimiter and is padded to four bytes', () => {
  expect([100, 101, 104].map(subframeBytes)).toEqual([104, 108, 108]);
});
