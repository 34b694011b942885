import { readFileSync } from 'node:fs';
import { expect } from 'vitest';

/** Waits for a process that is not our child to end. One that nobody has reaped yet counts as gone. */
export async function untilGone(pid: number) {
  const isRunning = () => {
    try {
      return process.kill(pid, 0) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    } catch {
      return false;
    }
  };
  await expect.poll(isRunning, { timeout: 60_000 }).toBe(false);
}
