import { resolve } from 'node:path';
import { InputError } from '../../models/errors.ts';
import { checkWritable } from '../system/writable.ts';

const CAPTURE_NAME = /\.p?cap(ng)?(\.gz)?$/;

/** Refuses, before the work is done, an --html file that cannot be written or that would replace an input or a capture. */
export async function checkReportPath(path: string | undefined, inputs: readonly string[]): Promise<void> {
  if (path === undefined) return;
  if (CAPTURE_NAME.test(path) || inputs.some((input) => resolve(input) === resolve(path))) {
    throw new InputError(`--html would overwrite ${path}: name a new file, such as report.html.`);
  }
  await checkWritable(path);
}
