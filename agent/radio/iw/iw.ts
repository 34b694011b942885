import type { Runner } from '../../ports/runner.ts';

const CURES: [RegExp, string][] = [
  [/not permitted/i, 'Run as root, or grant CAP_NET_ADMIN.'],
  [/no such (device|file)|cannot find device/i, 'Check the name against `iw dev`.'],
  [/rf-?kill/i, 'Run `rfkill unblock wifi`.'],
  [/network is down/i, 'Bring the interface up.'],
  [/not supported/i, 'The driver cannot do this.'],
];

/** `iw` or `ip` ran and refused. */
export class Refusal extends Error {
  /** The kernel's error number, where the program printed it. */
  readonly errno: number | null;

  constructor(command: string, complaint: string) {
    const cure = CURES.find(([pattern]) => pattern.test(complaint))?.[1];
    super(`\`${command}\` failed: ${complaint.replace(/\.$/, '')}.${cure ? ` ${cure}` : ''}`);
    const errno = /\(-(\d+)\)/.exec(complaint)?.[1];
    this.errno = errno ? Number(errno) : null;
  }
}

/** Resolves with what iw printed. */
export function iw(runner: Runner, args: readonly string[], timeoutMs?: number): Promise<string> {
  return runOrRefuse(runner, 'iw', args, timeoutMs);
}

export async function setLink(runner: Runner, name: string, state: 'up' | 'down'): Promise<void> {
  await runOrRefuse(runner, 'ip', ['link', 'set', 'dev', name, state]);
}

async function runOrRefuse(
  runner: Runner,
  program: string,
  args: readonly string[],
  timeoutMs?: number,
): Promise<string> {
  const { code, stdout, stderr } = await runner.run(program, args, timeoutMs ? { timeoutMs } : {});
  if (code === 0) return stdout;
  const complaint = stderr.trim().replaceAll('command failed: ', '').split('\n').slice(0, 2).join('; ');
  throw new Refusal([program, ...args].join(' '), complaint || `exit code ${code}`);
}
