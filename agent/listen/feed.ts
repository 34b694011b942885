import { messageOf } from '../../models/errors.ts';
import type { Faults } from '../daemon/faults.ts';
import type { Meter } from '../measure/meter.ts';
import type { Capture, Monitor } from '../ports/radio.ts';

/** Keeps one monitor's capture flowing into its meter, and starts it again, ever less eagerly, when it breaks. */
export class Feed {
  /** Null while there is none. */
  capture: Capture | null = null;
  private droppedByEarlierCaptures = 0;
  private readonly faultKey: string;

  constructor(
    private readonly monitor: Monitor,
    private readonly meter: Meter,
    private readonly faults: Faults,
  ) {
    this.faultKey = `${monitor.name} capture`;
  }

  get droppedFrames(): number {
    return this.droppedByEarlierCaptures + (this.capture?.droppedFrames() ?? 0);
  }

  /** Returns whether a new capture began. */
  async open(): Promise<boolean> {
    if (this.capture || this.faults.isBackingOff(this.faultKey)) return false;
    const stream = this.meter.openStream();
    let capture: Capture | null = null;
    const onBytes = (chunk: Uint8Array): void => {
      if (capture !== this.capture) return;
      try {
        stream.push(chunk);
      } catch (error) {
        void this.fail(`sent an unreadable stream: ${messageOf(error)}`);
      }
    };
    try {
      capture = this.capture = await this.monitor.capture(onBytes);
    } catch (error) {
      await this.fail(`cannot capture: ${messageOf(error)}`);
      return false;
    }
    void capture.ended.then(async (why) => {
      if (capture === this.capture) await this.fail(`stopped capturing: ${why}`);
    });
    return true;
  }

  /** Only a whole window shows a recovery: a capture that opens may still be deaf, or die at once. */
  confirmHealthy(): void {
    this.faults.clear(this.faultKey, `Monitor ${this.monitor.name} captures again.`);
  }

  private async fail(what: string, kind?: string): Promise<void> {
    this.faults.fail(this.faultKey, `Monitor ${this.monitor.name} ${what}`, kind);
    await this.close();
  }

  async restartStalled(): Promise<void> {
    const stall = 'has stalled: it does not even hear our own AP. Its capture will be restarted.';
    await this.fail(stall, 'stall');
  }

  async close(): Promise<void> {
    const { capture } = this;
    this.droppedByEarlierCaptures = this.droppedFrames;
    this.capture = null;
    // A capture that cannot be stopped has nothing more to give either way.
    await capture?.stop().catch(() => undefined);
  }
}
