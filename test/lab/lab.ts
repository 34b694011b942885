import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT } from '../support/cli.ts';

/**
 * Boots a guest and runs a script of test/lab/ in it. Resolves with a function that opens one of the
 * script's cases: it throws if the case failed, and otherwise returns a reader of the files it left.
 */
export async function runLab(script: string, radios: number, limitSeconds = 840) {
  const out = join(ROOT, 'lab-out', basename(script, '.sh'));
  rmSync(out, { recursive: true, force: true });
  const command = ['env', `LAB_CASES=${process.env.LAB_CASES ?? ''}`, 'bash', join('test/lab', script)];
  const guest = spawn(
    join(ROOT, 'test/lab/wifi-lab'),
    ['--radios', `${radios}`, '--timeout', `${limitSeconds}`, '--', ...command],
    { cwd: ROOT, env: { ...process.env, LAB_OUT: out }, stdio: ['ignore', 'inherit', 'inherit'] },
  );
  const [code] = await once(guest, 'close');

  return (name: string) => {
    const read = (file: string) => readFileSync(join(out, name, file), 'utf8');
    const tail = (file: string) => (existsSync(join(out, name, file)) ? read(file).slice(-4000) : '');
    if (tail('case.exit').trim() === '0') return Object.assign(read, { folder: join(out, name) });
    throw new Error(
      `The case ${name} did not pass (the guest exited with ${code}); see ${join(out, name)}\n${tail('case.log')}\n${tail('daemon.log')}`,
    );
  };
}

/** How often a client joined, by its log. On a slow guest its first handshakes may time out, which is no fault of ours. */
export function timesJoined(clientLog: string) {
  const [beforeSwitch] = clientLog.split('STARTED-CHANNEL-SWITCH');
  const count = (text: string, event: RegExp) => text.split(event).length - 1;
  return count(clientLog, /Associated with/) - count(beforeSwitch, /DISCONNECTED .* reason=15\b/);
}
