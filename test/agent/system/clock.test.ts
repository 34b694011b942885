import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { systemClock } from '../../../agent/system/clock.ts';

const YEAR_MS = 365 * 86_400_000;

beforeEach(() => vi.useFakeTimers({ now: Date.UTC(2026, 0, 1, 0, 0, 47, 300) }));
afterEach(() => vi.useRealTimers());

test.each([1, 3, 7, 30, 45, 60, 300])(
  'a period of %i s is kept, whether cron can spell it or not',
  (seconds) => {
    const times = [];
    const end = systemClock.every(seconds, () => times.push(Date.now()));
    vi.advanceTimersByTime(5 * seconds * 1000);
    end();
    vi.advanceTimersByTime(5 * seconds * 1000);
    expect(times.slice(1).map((time, index) => time - times[index])).toEqual(Array(4).fill(seconds * 1000));
  },
);

test('beats fall on whole seconds, counted from the one in which it starts', () => {
  const times = [];
  const end = systemClock.every(30, () => times.push(new Date().toISOString().slice(14)));
  vi.advanceTimersByTime(60_000);
  end();
  expect(times).toEqual(['01:17.000Z', '01:47.000Z']);
});

test.each([50, -50])('a jump of %i years neither floods nor stops the schedule', (years) => {
  const task = vi.fn();
  const end = systemClock.every(30, task);
  vi.advanceTimersByTime(45_000);
  vi.setSystemTime(Date.now() + years * YEAR_MS);
  vi.advanceTimersByTime(105_000);
  end();
  expect(task).toHaveBeenCalledTimes(5);
});
