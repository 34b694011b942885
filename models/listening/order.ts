/** Decides where a scarce monitor radio, or the next scan, goes. */
export interface ListeningOrder {
  /** `idleShare` is 1 for a silent channel and 0 for a full one. */
  record(frequencyMhz: number, idleShare: number, atSeconds: number): void;
  /** The channels to visit in this window, first things first. It may leave visits unused. */
  choose(round: ListeningRound): number[];
}

export interface ListeningRound {
  /** Never the AP's own channel, which is always watched. */
  frequenciesMhz: readonly number[];
  maxVisits: number;
  nowSeconds: number;
  windowSeconds: number;
  /** What other networks leave of the AP's own channel; null when unknown. */
  ownIdleShare: number | null;
  /** No channel may go unvisited for longer, as far as the visits allow. */
  maxAgeSeconds: number;
}

export type ListeningOrderName = 'adaptive' | 'round-robin';

/** One spare monitor, or the AP's own scans. */
export type ListeningMeans = 'monitor' | 'scan';
