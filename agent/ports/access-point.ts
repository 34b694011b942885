import type { Block } from '../../models/radio/block.ts';

/**
 * One radio of hostapd, with all its BSSes. Each call has a time limit, connects again if it must,
 * and rejects with a plain sentence that names the cause and the cure.
 */
export interface AccessPoint {
  /** Rejects while the AP is disabled or starting. */
  status(): Promise<ApStatus>;
  /**
   * Announces the move, keeping the modes of `from`, and resolves once hostapd reports it finished.
   * Where the target needs a radar check, it resolves once that has begun.
   */
  switchTo(target: Block, from: ApStatus): Promise<void>;
  /** For drivers that cannot announce: takes the AP down and up again on the target, which drops its clients. */
  restartOn(target: Block, from: ApStatus): Promise<void>;
  /**
   * Brings the AP up if it is disabled, and resolves with whether it was. Only where a restart takes
   * several commands, so that a kill can come between them.
   */
  finishRestart?(): Promise<boolean>;
  /** Calls back with the spectrum in which radar was detected. */
  onRadar(listener: (block: Block) => void): void;
  close(): Promise<void>;
}

export type Mode = 'ht' | 'vht' | 'he' | 'eht';

export interface ApStatus {
  state: 'enabled' | 'radar-check';
  block: Block;
  modes: Mode[];
  bsses: Bss[];
  /** Whether the driver has channel-switch announcements; null when it does not say. */
  canAnnounce: boolean | null;
}

export interface Bss {
  interface: string;
  bssid: string;
  clients: number;
}
