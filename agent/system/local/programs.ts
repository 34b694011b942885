import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** An unprivileged user's PATH lacks some of these, and `iw` and `hostapd_cli` live there. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];

export function findProgram(name: string): string | null {
  const paths = name.includes('/') ? [name] : searchPath().map((folder) => join(folder, name));
  return paths.find(isExecutable) ?? null;
}

export function programEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, LC_ALL: 'C', PATH: searchPath().join(delimiter) };
}

function searchPath(): string[] {
  return [...new Set([...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...SYSTEM_FOLDERS])];
}

function isExecutable(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
