import { readdirSync, readFileSync } from 'node:fs';

/** For `expect.poll`: the limit only ends a test that hangs. */
export const PATIENT = { timeout: 120_000 };

function runningProcesses() {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [state, parent] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
        const command = readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
        return state === 'Z' ? [] : { pid: Number(pid), parent: Number(parent), command };
      } catch {
        return [];
      }
    });
}

export function descendantsOf(pid, all = runningProcesses()) {
  return all
    .filter(({ parent }) => parent === pid)
    .flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** Those of an earlier listing that still run, whoever has become their parent. */
export function survivors(earlier) {
  return runningProcesses().filter(({ pid }) => earlier.some((entry) => entry.pid === pid));
}
