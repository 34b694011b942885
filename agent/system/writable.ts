import { access, constants, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../../models/errors.ts';
import { fileError } from './text-file.ts';

/** Refuses a file that could not be written, before long work is done for it. It creates and changes nothing. */
export async function checkWritable(path: string): Promise<void> {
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
