import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

const SYSTEM_DIR = '/var/lib/chanpilot';

/** Where the history and the control socket live. The daemon and the commands that talk to it must agree. */
export function resolveStateDir(configured: string | null): string {
  if (configured !== null) return resolve(configured);
  const { STATE_DIRECTORY, XDG_STATE_HOME = '' } = process.env;
  // systemd lists a unit's directories with colons between them.
  const fromSystemd = STATE_DIRECTORY?.split(':')[0];
  if (fromSystemd) return resolve(fromSystemd);
  if (process.getuid?.() === 0 || existsSync(SYSTEM_DIR)) return SYSTEM_DIR;
  return join(isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(homedir(), '.local/state'), 'chanpilot');
}
