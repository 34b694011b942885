import { createTask } from 'node-cron';
import type { Clock } from '../ports/clock.ts';

export const systemClock: Clock = {
  monotonicMs: () => performance.now(),
  wallMs: () => Date.now(),
  after(delayMs, task) {
    const timer = setTimeout(task, delayMs);
    return () => clearTimeout(timer);
  },
  every,
};

/**
 * node-cron sets the times, and we keep the timer: its own replays every slot that a jump of the clock skipped,
 * which for a router learning the date is millions, and sleeps for years after a jump back.
 */
function every(periodSeconds: number, task: () => void): () => void {
  const beatSeconds = greatestCommonDivisor(periodSeconds, 60);
  // Counting from now, rather than from the full minute, keeps neighbours out of step.
  const firstSecond = new Date().getUTCSeconds() % beatSeconds;
  const schedule = createTask(`${firstSecond}-59/${beatSeconds} * * * * *`, task, { timezone: 'UTC' });
  let beats = 0;
  let timer = arm();

  function arm(): NodeJS.Timeout {
    // A timer may fire a moment early, and must not serve the same beat twice.
    const delaysMs = schedule.getNextRuns(2).map((time) => time.getTime() - Date.now());
    const delayMs = delaysMs.find((delay) => delay > beatSeconds * 100) ?? beatSeconds * 1000;
    return setTimeout(beat, Math.min(delayMs, 2000 * beatSeconds));
  }
  function beat(): void {
    timer = arm();
    if (++beats % (periodSeconds / beatSeconds) === 0) task();
  }
  return () => {
    clearTimeout(timer);
    void schedule.destroy();
  };
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
