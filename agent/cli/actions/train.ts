import { access, constants, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, InputError } from '../../../models/errors.ts';
import type { Progress } from '../../../models/progress.ts';
import type { Table } from '../../../models/study.ts';
import { withProgress } from '../../present/progress.ts';
import { formatStudyTable } from '../../present/study.ts';
import { print, printable, printJson } from '../../present/terminal.ts';
import { fileError } from '../../system/text-file.ts';

export type ModelName = 'kajita' | 'forecast';

export interface TrainFlags {
  out: string;
  seed: number;
  quick?: boolean;
  refit?: boolean;
  workers?: number;
  json?: boolean;
}

interface Trained {
  model: unknown;
  tables: Table[];
  /** Further files to write, by name. */
  data?: Record<string, Uint8Array>;
  /** Further fields for --json. */
  figures?: object;
}

export async function train(name: ModelName, flags: TrainFlags): Promise<void> {
  const { out, seed, quick = false } = flags;
  if (flags.refit && name !== 'kajita') {
    throw new InputError(`No cases ship for ${name}, so there is nothing to refit. Leave out --refit.`);
  }
  await prepareFolder(out);
  const { model, tables, data, figures } = await withProgress((progress) => fit(name, flags, progress));
  const contents = Object.entries({ [`${name}.json`]: `${JSON.stringify(model)}\n`, ...data });
  const files = await Promise.all(contents.map(([file, content]) => replaceFile(join(out, file), content)));

  if (flags.json) {
    printJson({ schema: 1, model: name, seed, quick, files, ...figures, tables });
    return;
  }
  print(tables.map(formatStudyTable).join('\n\n'));
  print(`\nWrote ${printable(files.join(' and '))}.`);
  print(
    'To use it, give that folder to run or analyze as --model-dir, or set model_dir in the configuration.',
  );
}

async function fit(name: ModelName, flags: TrainFlags, progress: Progress): Promise<Trained> {
  const { seed, quick = false, refit = false, workers } = flags;
  if (name === 'forecast') {
    return (await import('../../../training/forecast/train.ts')).trainForecast({
      seed,
      quick,
      workers,
      progress,
    });
  }
  return (await import('../../../training/kajita/train.ts')).trainKajita({
    seed,
    quick,
    refit,
    workers,
    progress,
  });
}

/** Before the minutes of simulation, not after. */
async function prepareFolder(dir: string): Promise<void> {
  try {
    await mkdir(dir, { recursive: true });
    await access(dir, constants.W_OK);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw new InputError(`${dir} is a file. Give --out a folder.`);
    throw fileError('write', dir, error);
  }
}

/** A daemon that reloads meanwhile reads the old model or the new, never half of one. */
async function replaceFile(path: string, content: string | Uint8Array): Promise<string> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    await writeFile(partial, content);
    await rename(partial, path);
    return path;
  } catch (error) {
    await rm(partial, { force: true });
    throw fileError('write', path, error);
  }
}
