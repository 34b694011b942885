import type { WidthMhz } from './block.ts';

/** 802.11b, a/g, n, ac, ax and be. */
export type Phy = 'dsss' | 'ofdm' | 'ht' | 'vht' | 'he' | 'eht';

/** Single-user, extended-range, multi-user or trigger-based. */
export type HeFormat = 'su' | 'er' | 'mu' | 'tb';

/** How a PPDU is sent. Each PHY reads only the fields that it has. */
export interface TxVector {
  phy: Phy;
  /** DSSS and OFDM. */
  legacyMbps: number;
  /** DSSS. There is no short preamble at 1 Mb/s. */
  shortPreamble: boolean;
  /** Per stream, so 0 to 7 for HT: its MCS 15 is `mcs` 7 with 2 `streams`. */
  mcs: number;
  streams: number;
  widthMhz: WidthMhz;
  guardNs: number;
  /** Space-time streams that STBC adds to `streams`. */
  stbcStreams: number;
  /** HT. */
  greenfield: boolean;
  /** HE and EHT. */
  format: HeFormat;
  /** HE and EHT: 1, 2 or 4 times 3.2 µs. */
  ltfSize: number;
  /** HE: dual carrier modulation. */
  dcm: boolean;
  /** HE and EHT: the data tones of a resource unit, or 0 for the whole width. */
  unitTones: number;
}

/** One stream in 20 MHz with the ordinary guard interval, but for what `fields` says. */
export function txVector(phy: Phy, fields: Partial<TxVector> = {}): TxVector {
  return {
    phy,
    legacyMbps: 0,
    shortPreamble: false,
    mcs: 0,
    streams: 1,
    widthMhz: 20,
    guardNs: 800,
    stbcStreams: 0,
    greenfield: false,
    format: 'su',
    ltfSize: 2,
    dcm: false,
    unitTones: 0,
    ...fields,
  };
}
