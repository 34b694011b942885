import type { Frame } from '../../capture/frame.ts';

/** Timestamps wobble by less than this. A larger step is a silence, a pause in the recording, or a wild stamp. */
const JUMP_SECONDS = 1;
/** Beacons set a pace. Once it is known, a silence of many beacons means that nobody was listening. */
const BEACONS_FOR_PACE = 10;
const MISSED_BEACONS = 20;
const SHORTEST_PAUSE_SECONDS = 2;

/** Adds up the time between frames, leaving out pauses, time that runs backwards, and single wild timestamps. */
export class Stopwatch {
  seconds = 0;
  latestSeconds = NaN;
  beacons = 0;
  /** The latest frame was far from the one before, and the next may take its time back. */
  jumped = false;
  private beforeJump = { seconds: NaN, latestSeconds: NaN };

  constructor(private readonly longestSilenceSeconds: number) {}

  advanceTo(frame: Frame): void {
    const stepSeconds = frame.timeSeconds - this.latestSeconds;
    if (Math.abs(stepSeconds) <= JUMP_SECONDS) {
      this.jumped = false;
      if (stepSeconds < 0) return;
      this.seconds += stepSeconds;
      this.latestSeconds = frame.timeSeconds;
    } else {
      this.jumpTo(frame);
    }
  }

  private jumpTo(frame: Frame): void {
    const { beforeJump } = this;
    const stepSeconds = frame.timeSeconds - this.latestSeconds;
    const cameBack = Math.abs(frame.timeSeconds - beforeJump.latestSeconds) < Math.abs(stepSeconds) / 2;
    if (this.jumped && cameBack) {
      this.jumped = false;
      this.seconds = beforeJump.seconds;
      this.latestSeconds = beforeJump.latestSeconds;
      this.advanceTo(frame);
      return;
    }
    this.jumped = true;
    beforeJump.seconds = this.seconds;
    beforeJump.latestSeconds = this.latestSeconds;
    if (stepSeconds > 0 && stepSeconds <= this.patienceSeconds()) this.seconds += stepSeconds;
    this.latestSeconds = frame.timeSeconds;
  }

  private patienceSeconds(): number {
    if (this.beacons < BEACONS_FOR_PACE) return this.longestSilenceSeconds;
    const pacedSeconds = Math.max(SHORTEST_PAUSE_SECONDS, (MISSED_BEACONS * this.seconds) / this.beacons);
    return Math.min(this.longestSilenceSeconds, pacedSeconds);
  }
}
