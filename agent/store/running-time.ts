/** A longer step between records is a jump of the clock or a suspension, and counts as this much. */
const LONGEST_STEP_MS = 3_600_000;

/**
 * How long the daemon has run, told from the times on its records. Batching and retention go by this and
 * not by the date, so that they work in simulated time and a clock that jumps by years expires nothing.
 */
export class RunningTime {
  elapsedMs = 0;
  private latestMs: number | null = null;

  observe(time: string): void {
    const timeMs = Date.parse(time);
    if (Number.isNaN(timeMs)) return;
    const stepMs = timeMs - (this.latestMs ?? timeMs);
    // The records of several radios may arrive slightly out of order.
    if (stepMs < 0 && stepMs > -LONGEST_STEP_MS) return;
    this.elapsedMs += Math.min(Math.max(stepMs, 0), LONGEST_STEP_MS);
    this.latestMs = timeMs;
  }
}
