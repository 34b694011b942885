import { messageOf } from '../../models/errors.ts';
import { channelOf } from '../../models/radio/channel.ts';
import type { Faults } from '../daemon/faults.ts';
import type { Clock } from '../ports/clock.ts';
import type { Monitor } from '../ports/radio.ts';
import type { Tour } from './tours.ts';

/** A visit shorter than this may miss every beacon, so its silence would prove nothing. */
const SHORTEST_VISIT_SECONDS = 0.25;

/** Takes one monitor on its tour, and keeps count of the time really spent on each channel. */
export class Tuner {
  tunedMhz: number | null = null;
  /** Whether the last tour got to any of its channels. */
  wentAway = false;
  private sinceMs = 0;
  private listenedSeconds = new Map<number, number>();
  private refusal: string | null = null;
  private touring: Promise<void> = Promise.resolve();
  private cancelled = false;
  /** When the last tour ended; infinite during one. */
  private backAtMs = -Infinity;
  private endVisit: (() => void) | null = null;

  constructor(
    private readonly monitor: Monitor,
    private readonly clock: Clock,
    private readonly faults: Faults,
    /** Called while `tunedMhz` is still the old channel. */
    private readonly onTuned: (frequencyMhz: number) => void,
  ) {}

  /** Starts the count afresh. `frequencyMhz` is where the monitor is without our tuning it, if that is known. */
  reset(frequencyMhz: number | null): void {
    this.listenedSeconds.clear();
    if (frequencyMhz !== null) this.onTuned(frequencyMhz);
    this.tunedMhz = frequencyMhz;
    this.sinceMs = this.clock.monotonicMs();
  }

  start(tour: Tour, homeMhz: number): void {
    this.cancelled = false;
    this.refusal = null;
    this.wentAway = false;
    this.backAtMs = Infinity;
    this.touring = this.travel(tour, homeMhz).then(() => {
      this.backAtMs = this.cancelled ? -Infinity : this.clock.monotonicMs();
    });
  }

  /** Whether the tour is over, and the AP's channel has had its visit. */
  get isBack(): boolean {
    return this.clock.monotonicMs() - this.backAtMs >= SHORTEST_VISIT_SECONDS * 1000;
  }

  async halt(): Promise<void> {
    this.cancelled = true;
    this.endVisit?.();
    await this.touring;
  }

  /** Seconds by frequency since the last call. */
  takeListened(): Map<number, number> {
    this.tally(this.clock.monotonicMs());
    const listened = this.listenedSeconds;
    this.listenedSeconds = new Map();
    return new Map([...listened].filter(([, seconds]) => seconds >= SHORTEST_VISIT_SECONDS));
  }

  private async travel({ awayMhz, visitSeconds }: Tour, homeMhz: number): Promise<void> {
    const startMs = this.clock.monotonicMs();
    for (const [index, frequencyMhz] of awayMhz.entries()) {
      // Slow tuning shortens the visits, and never the time at home.
      const leaveAtMs = startMs + (index + 1) * visitSeconds * 1000;
      if (this.clock.monotonicMs() < leaveAtMs && (await this.tune(frequencyMhz))) {
        this.wentAway = true;
        await this.stayUntil(leaveAtMs);
      }
      if (this.cancelled) return;
    }
    // Tuned even if it seems to be there: someone else may have moved it.
    await this.tune(homeMhz);
    const key = `${this.monitor.name} tuning`;
    if (this.refusal) this.faults.raise(key, this.refusal);
    else this.faults.clear(key, `Monitor ${this.monitor.name} tunes again.`);
  }

  private async tune(frequencyMhz: number): Promise<boolean> {
    const askedAtMs = this.clock.monotonicMs();
    try {
      await this.monitor.tune(frequencyMhz);
    } catch (error) {
      this.refusal ??= `Monitor ${this.monitor.name} refuses channel ${channelOf(frequencyMhz)}, which stays unmeasured: ${messageOf(error)}`;
      return false;
    }
    // The radio moved at some point during the call.
    this.tally((askedAtMs + this.clock.monotonicMs()) / 2);
    this.onTuned(frequencyMhz);
    this.tunedMhz = frequencyMhz;
    return true;
  }

  private stayUntil(timeMs: number): Promise<void> {
    if (this.cancelled) return Promise.resolve();
    return new Promise((resolve) => {
      const cancel = this.clock.after(timeMs - this.clock.monotonicMs(), resolve);
      this.endVisit = () => {
        cancel();
        resolve();
      };
    });
  }

  private tally(untilMs: number): void {
    if (this.tunedMhz !== null) {
      const earlier = this.listenedSeconds.get(this.tunedMhz) ?? 0;
      this.listenedSeconds.set(this.tunedMhz, earlier + (untilMs - this.sinceMs) / 1000);
    }
    this.sinceMs = untilMs;
  }
}
