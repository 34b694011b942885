// A running daemon as the control socket and the HTTP server see it. Field names are those of `status --json`.
import type { History, HistoryQuery, Snapshot, SwitchRecord } from './store.ts';

export interface DaemonControl {
  status(): Status;
  history(query?: HistoryQuery): History;
  /** Without a radio's name, these act on all radios. An unknown name is an InputError. */
  pause(radio?: string): void;
  resume(radio?: string): void;
  /** Resolves when the switch has ended, done or failed. A channel that is not allowed is an InputError. */
  switchTo(channel: number, radio?: string): Promise<SwitchRecord>;
}

export interface Status {
  schema: 1;
  time: string;
  uptimeSeconds: number;
  strategy: string;
  dryRun: boolean;
  /** Every radio has its AP and fresh evidence, or has not yet had the time to. */
  healthy: boolean;
  radios: RadioStatus[];
}

export interface RadioStatus {
  name: string;
  /** Null while hostapd cannot be reached. */
  ap: { channel: number; frequency: number; width: number; modes: string[]; clients: number } | null;
  paused: boolean;
  /** Of the newest measurement of the AP's own channel; null before the first. */
  evidenceAgeSeconds: number | null;
  monitors: MonitorStatus[];
  /** What is wrong right now, in plain words. */
  faults: string[];
  /** Since the daemon started. */
  counts: { windows: number; switchesDone: number; switchesFailed: number; clientsLost: number };
  switchesToday: number;
  lastSwitch: SwitchRecord | null;
  /** Null before the first decision. */
  snapshot: Snapshot | null;
}

export interface MonitorStatus {
  name: string;
  capturing: boolean;
  channel: number | null;
  /** Since the daemon started. */
  frames: number;
  droppedFrames: number;
}
