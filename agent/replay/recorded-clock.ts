import type { Clock } from '../ports/clock.ts';

/** Stands at the time of the window being replayed. The replay steps the daemon itself, so nothing is ever scheduled. */
export class RecordedClock implements Clock {
  nowMs = Date.now();
  monotonicMs = (): number => this.nowMs;
  wallMs = (): number => this.nowMs;
  after = unscheduled;
  every = unscheduled;
}

function unscheduled(): never {
  throw new Error('A replay has no timers.');
}
