// Where neighbours' loads wander, some channel is always about to lead by the margin for a few minutes, and agents
// that follow such leads keep moving. So a lead of a size that comes and goes here must last longer, the
// longer the daemon has watched the air. A lead far beyond the usual, such as a jammer's, gets no such delay.
import { clamp } from '../../models/math/statistics.ts';

/** How far back the usual lead and the recent lead reach. */
const USUAL_WINDOWS = 240;
const RECENT_WINDOWS = 3;
/** One window moves the picture of the usual no more than a surprise of this size would. */
const LARGEST_SURPRISE = 0.2;
/** A lead is unusual this many mean deviations above the usual one, and always from the given size. */
const UNUSUAL_DEVIATIONS = 6;
const ALWAYS_UNUSUAL_LEAD = 0.5;
/** A usual lead must last this share of the time watched before it began, up to a multiple of `agree_windows`. */
const SHARE_OF_TIME_WATCHED = 1 / 8;
const LONGEST_MULTIPLE = 20;

export class Patience {
  private windowsWatched = 0;
  private windowsHere = 0;
  private usualLead = 0;
  private usualDeviation = 0;
  private recentLead = 0;

  /** `lead` is how far the best other channel scores above ours: negative while ours is best, −∞ if none is known. */
  observe(lead: number): void {
    if (lead === -Infinity) return;
    this.windowsWatched++;
    if (++this.windowsHere === 1) this.usualLead = this.recentLead = lead;
    const surprise = clamp(lead - this.usualLead, -LARGEST_SURPRISE, LARGEST_SURPRISE);
    const weight = 1 / Math.min(this.windowsHere, USUAL_WINDOWS);
    this.usualLead += weight * surprise;
    this.usualDeviation += weight * (Math.abs(surprise) - this.usualDeviation);
    this.recentLead += (lead - this.recentLead) / RECENT_WINDOWS;
  }

  /** How many windows in a row must agree, for a challenger that has led for `ledWindows`. */
  windowsNeeded(ledWindows: number, agreeWindows: number): number {
    const unusualLead = this.usualLead + UNUSUAL_DEVIATIONS * this.usualDeviation;
    if (this.recentLead >= Math.min(unusualLead, ALWAYS_UNUSUAL_LEAD)) return agreeWindows;
    const windows = Math.floor(SHARE_OF_TIME_WATCHED * (this.windowsWatched - ledWindows));
    return clamp(windows, agreeWindows, LONGEST_MULTIPLE * agreeWindows);
  }

  /** What was usual no longer is: the AP has moved, or its scores have another meaning. */
  forgetUsual(): void {
    this.windowsHere = 0;
  }
}
