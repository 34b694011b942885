import type { Air, ChannelEvidence } from '../../models/air.ts';
import type { Block } from '../../models/radio/block.ts';
import type { Config } from '../config/config.ts';
import type { MonitorStatus } from '../ports/daemon.ts';

/** What there is to listen for. */
export interface Brief {
  config: Config;
  current: Block;
  candidates: readonly Block[];
  /** The channels that the AP's radio can tune to. */
  tunableMhz: readonly number[];
  ownBssids: string[];
  /** Channels that a pending switch depends on. */
  focusMhz: readonly number[];
  /** When a window was last due to end. The next ends follow at whole windows from it. */
  beatAtMs: number;
}

export interface Sensed {
  /** All evidence that is still fresh. */
  air: Air;
  /** The part of it that this window brought. */
  measured: ChannelEvidence[];
  trafficMbps: number;
}

/** Where a steered radio's evidence comes from: live radios, or a recording. */
export interface Senses {
  beginWindow(brief: Brief): Promise<void>;
  /** False while the window has not had the time to measure the AP's channel, as after a slow step. */
  isRipe(): boolean;
  endWindow(brief: Brief): Promise<Sensed>;
  /** Forgets everything, because the AP has moved or was away: its own traffic is part of all busy time nearby. */
  startOver(): Promise<void>;
  measuredBefore(blocks: readonly Block[], sinceMs: number): number[];
  monitors(): MonitorStatus[];
  close(): Promise<void>;
}
