import { stat } from 'node:fs/promises';
import { InputError } from '../../models/errors.ts';
import { print, printJson, warn } from '../present/terminal.ts';
import { writeTextFile } from '../system/text-file.ts';

export interface OutputFlags {
  json?: boolean;
  csv?: boolean;
  html?: string;
}

/** A plan in each of its forms. Only those asked for are made. */
export interface Forms {
  warnings: string[];
  text(): string;
  json(): object;
  csv(): string;
  page(): Promise<string>;
}

export async function deliver(
  flags: OutputFlags,
  inputs: (string | undefined)[],
  forms: Forms,
): Promise<void> {
  forms.warnings.forEach(warn);
  if (flags.html !== undefined) {
    const [target, ...sources] = await Promise.all([flags.html, ...inputs].map(identityOf));
    if (target && sources.includes(target)) {
      throw new InputError(`--html would overwrite ${flags.html}, which is an input. Name another file.`);
    }
    await writeTextFile(flags.html, await forms.page());
  }
  if (flags.json) printJson(forms.json());
  else print(flags.csv ? forms.csv() : forms.text());
}

async function identityOf(path: string | undefined): Promise<string | undefined> {
  const found = path === undefined ? undefined : await stat(path).catch(() => undefined);
  return found && `${found.dev}:${found.ino}`;
}
