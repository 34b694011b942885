export interface Clock {
  /** For durations. It never jumps. */
  monotonicMs(): number;
  /** For records and the maintenance window. It jumps by years when a router learns the date. */
  wallMs(): number;
  /** Calls `task` once after a delay. Returns a function that cancels it. */
  after(delayMs: number, task: () => void): () => void;
  /** Calls `task` at the end of every period. Returns a function that ends the schedule. */
  every(periodSeconds: number, task: () => void): () => void;
}
