// Time and memory of other processes.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';

export const ENTRY = join(import.meta.dirname, '../../dist/bin/chanpilot.js');
/** Where tcpdump writes. Without -Z, Debian's makes its own user the owner of /dev/null. */
export const DISCARD = ['-w', '/dev/null', '-Z', userInfo().username];

const REPORT_PEAK = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)))`;

export function run(program, args) {
  const startMs = performance.now();
  const result = spawnSync(program, args, { stdio: ['ignore', 'pipe', 'pipe', 'pipe'], maxBuffer: 1 << 28 });
  const seconds = (performance.now() - startMs) / 1000;
  if (result.status !== 0) throw new Error(`${program} failed: ${result.error?.message ?? result.stderr}`);
  return { seconds, stdout: String(result.stdout), peakMb: Number(String(result.output[3])) / 1024 };
}

export const runChanpilot = (...args) => run(process.execPath, ['--import', REPORT_PEAK, ENTRY, ...args]);

/** Runs the jobs in turn, several times over, and keeps each one's fastest run: other work only ever adds time. */
export function fastest(rounds, ...jobs) {
  const runs = Array.from({ length: rounds }, () => jobs.map((job) => job()));
  return jobs.map((_, index) => runs.map((round) => round[index]).sort((a, b) => a.seconds - b.seconds)[0]);
}

export function residentMb(pid, field = 'VmRSS') {
  return (
    Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) /
    1024
  );
}

/** Of all its threads, in user and kernel mode. */
export function cpuSeconds(pid) {
  const nanoseconds = (thread) => parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'));
  return readdirSync(`/proc/${pid}/task`).reduce((total, thread) => total + nanoseconds(thread), 0) / 1e9;
}

export const megabytes = (value) => `${value.toFixed(0)} MB`;
export const times = (ratio) => `${ratio.toFixed(2)}×`;
