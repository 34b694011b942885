// The daemon's memory. Field names here are those of `history --json`; times are ISO 8601 in UTC.
import type { Network } from '../../models/air.ts';
import type { StrategyMemory } from '../../models/strategies/strategy.ts';

/** No method throws: a store that cannot write says so once, and carries on from memory. */
export interface Store {
  /** Windows and decisions are written in batches. */
  addWindow(window: WindowRecord): void;
  addDecision(decision: DecisionRecord): void;
  /** Written at once. A later record with the same `id` replaces the earlier. */
  putSwitch(record: SwitchRecord): void;
  /** The newest picture of a radio's surroundings, for reports. Written with the next batch. */
  putSnapshot(snapshot: Snapshot): void;
  /** If the stored state cannot be read now, `onLate` gets it once it can, before it is written over. */
  loadState(radio: string, onLate?: (stored: SavedState) => void): SavedState | null;
  /** Written at once when `urgent`, and with the next batch otherwise. */
  saveState(radio: string, state: SavedState, urgent: boolean): void;
  history(query?: HistoryQuery): History;
  close(): void;
}

export interface HistoryQuery {
  radio?: string | undefined;
  since?: string | undefined;
  /** At most this many of each kind of record, the newest. */
  limit?: number | undefined;
}

/** Oldest first. */
export interface History {
  switches: SwitchRecord[];
  decisions: DecisionRecord[];
  windows: WindowRecord[];
  snapshots: Snapshot[];
}

export interface WindowRecord {
  time: string;
  radio: string;
  /** Where the AP was. */
  channel: number;
  frequency: number;
  /** t(c_cur). */
  ownLoad: number | null;
  /** The channels measured in this window. */
  channels: ChannelRecord[];
}

export interface ChannelRecord {
  channel: number;
  frequency: number;
  listenedSeconds: number | null;
  t: number | null;
  s: number | null;
  busy: number | null;
  bssCount: number | null;
}

/** What can stand between a better channel and a switch. */
export const HOLD_CAUSES = [
  'paused',
  'no-data',
  'margin',
  'agreement',
  'hold-time',
  'daily-cap',
  'maintenance',
  'avoided',
  'radar',
  'no-csa',
  'backoff',
  'verifying',
  'jitter',
] as const;

export interface Hold {
  cause: (typeof HOLD_CAUSES)[number];
  /** "the hold time has 12 min to run" */
  detail: string;
}

export interface DecisionRecord {
  time: string;
  radio: string;
  strategy: string;
  action: 'stay' | 'switch';
  channel: number;
  /** The best candidate, which may be the present channel; null when none could be judged. */
  best: number | null;
  reason: string;
  holds: Hold[];
}

export interface SwitchRecord {
  id: string;
  time: string;
  radio: string;
  from: number;
  to: number;
  fromFrequency: number;
  toFrequency: number;
  width: number;
  reason: string;
  /** `external` is a move by someone else, which we adopted. */
  cause: 'policy' | 'manual' | 'rollback' | 'external';
  /** `pending` remains only if the daemon was killed during the switch. */
  outcome: 'pending' | 'done' | 'failed' | 'dry-run';
  error: string | null;
  /** The old channel's quality, the new one's as predicted, and the new one's as measured after the move. */
  before: Quality | null;
  predicted: Quality | null;
  observed: Quality | null;
  clientsLost: number | null;
}

export interface Quality {
  score: number;
  throughputMbps: number | null;
}

/** A scored channel as every JSON output shows it. */
export interface Candidate {
  channel: number;
  frequency: number;
  width: number;
  centerFrequency: number;
  /** Null where the channel is unmeasured. */
  score: number | null;
  reason: string;
  throughputMbps?: number;
  throughputRangeMbps?: [number, number];
  delayMs?: number;
  delayRangeMs?: [number, number];
  deliveryRatio?: number;
  deliveryRange?: [number, number];
  saturated?: boolean;
}

export interface Snapshot {
  time: string;
  radio: string;
  channel: number;
  frequency: number;
  width: number;
  ownLoad: number | null;
  /** All evidence that is still fresh, whichever window it came from. */
  channels: ChannelRecord[];
  networks: Network[];
  /** Best first. */
  candidates: Candidate[];
  decision: DecisionRecord;
}

/** What restraint and learning need in order to survive a restart. Times are wall-clock milliseconds. */
export interface SavedState {
  savedAtMs: number;
  switchesAtMs: number[];
  /** When the hold time last began. */
  heldSinceMs: number;
  avoided: { frequencyMhz: number; untilMs: number }[];
  paused: boolean;
  strategy: { name: string; memory: StrategyMemory } | null;
}
