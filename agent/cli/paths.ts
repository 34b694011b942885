// Refuses the paths on a command line that would fail or do harm, before the work is done.
import { access, constants, open, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { codeOf, InputError } from '../../models/errors.ts';
import { fileError } from '../system/text-file.ts';

const CAPTURE_NAME = /\.p?cap(ng)?(\.gz)?$/;

export function checkStandardInput(inputs: readonly string[]): void {
  const piped = inputs.filter((path) => path === '-').length;
  if (piped > 1) {
    throw new InputError(
      'Standard input can be read only once: give "-" for one input, and files for the rest.',
    );
  }
  if (piped > 0 && process.stdin.isTTY) {
    throw new InputError('Standard input is a terminal: pipe the data in, or name a file.');
  }
}

/** An --html file must be writable, and may replace neither an input nor a capture. This changes nothing. */
export async function checkReportPath(
  path: string | undefined,
  inputs: readonly string[] = [],
): Promise<void> {
  if (path === undefined) return;
  const identities = await Promise.all(inputs.map(identityOf));
  if (CAPTURE_NAME.test(path) || identities.includes(await identityOf(path))) {
    throw new InputError(`--html would overwrite ${path}: name a new file, such as report.html.`);
  }
  try {
    await open(path, 'r+').then(
      (file) => file.close(),
      (error: unknown) => {
        if (codeOf(error) !== 'ENOENT') throw error;
        return access(dirname(path), constants.W_OK);
      },
    );
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** The same for every link to one file. */
async function identityOf(path: string): Promise<string> {
  const found = await stat(path).catch(() => null);
  return found ? `${found.dev}:${found.ino}` : resolve(path);
}
