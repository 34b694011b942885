import { ABSENT, type Frame } from '../../capture/frame.ts';
import { Station } from './station.ts';

/** About a beacon interval. After a longer silence, a hopping monitor may have been away. */
const SILENCE_SECONDS = 0.11;

/** What a window knows of one receive frequency, apart from its named stations. */
export class ChannelTally {
  /** Stands for the senders of damaged frames that name no known station. */
  readonly garbled: Station;
  /** Stands for the senders that cannot be named, or that the table had no room for. */
  readonly others: Station;
  /** The sender of the latest frame, if an answer to it may follow, and whom it was for. */
  asker: Station | null = null;
  asked: Station | null = null;
  silences = 0;
  // A field that begins as undefined would have V8 allocate for every fraction stored in it.
  private firstSeconds = NaN;
  private latestSeconds = NaN;

  constructor(
    readonly frequencyMhz: number,
    timeSeconds: number,
  ) {
    this.garbled = new Station(ABSENT, ABSENT, frequencyMhz);
    this.others = new Station(ABSENT, ABSENT, frequencyMhz);
    this.firstSeconds = this.latestSeconds = timeSeconds;
  }

  get spanSeconds(): number {
    return this.latestSeconds - this.firstSeconds;
  }

  advanceTo(frame: Frame): void {
    const stepSeconds = frame.timeSeconds - this.latestSeconds;
    this.latestSeconds = frame.timeSeconds;
    if (Math.abs(stepSeconds) <= SILENCE_SECONDS) return;
    // Time that runs backwards takes nothing from the span.
    if (stepSeconds < 0) this.firstSeconds += stepSeconds;
    this.silences++;
    this.asker = null;
  }
}
