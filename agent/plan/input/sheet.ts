// A user's table, from CSV or JSON, as rows whose every complaint names the file and the row.
import { InputError } from '../../../models/errors.ts';
import { printable } from '../../present/terminal.ts';
import { readTextFile } from '../../system/text-file.ts';
import { readCsv } from './csv.ts';
import { looksLikeJson, parseJson, readJson } from './json.ts';
import { type NumberReader, numberReader } from './numbers.ts';
import { type Form, quoted, type RawRow, type Source } from './source.ts';

const MAX_FILE_BYTES = 16 * 1024 * 1024;
const MAX_NAME_CHARACTERS = 200;
/** Above any count, distance or time, and far below where sums of their powers lose meaning. */
export const MAX_NUMBER = 1e9;

export interface UserFile {
  /** For messages. */
  name: string;
  text: string;
}

export interface Sheet<Column extends string> {
  columns: Set<Column>;
  rows: Row<Column>[];
  warnings: string[];
}

export async function readUserFile(path: string): Promise<UserFile> {
  return { name: path === '-' ? 'standard input' : path, text: await readTextFile(path, MAX_FILE_BYTES) };
}

export function parseSheet<Column extends string>(
  { name, text }: UserFile,
  form: Form<Column>,
): Sheet<Column> {
  const source = looksLikeJson(text, name)
    ? readJson(parseJson(text, name), name, form)
    : readCsv(text, name, form);
  return sheetOf(source, name, form);
}

export function sheetOf<Column extends string>(
  source: Source<Column>,
  file: string,
  form: Form<Column>,
): Sheet<Column> {
  const { columns, rows, usualMark, warnings } = source;
  if (rows.length === 0) throw new InputError(`${file} lists no ${form.noun}s. Add a row for each.`);
  const written = rows.flatMap(({ values }) => form.numeric.map((column) => values[column]));
  const readNumber = numberReader(
    written.filter((value) => typeof value === 'string'),
    usualMark,
  );
  return { columns, rows: rows.map((row) => new Row(file, row, readNumber)), warnings };
}

/** Names that look the same are the same. */
export function keyOf(name: string): string {
  return printable(name.normalize('NFC').replace(/\s+/g, ' '));
}

/** The rows' names, and each one's row by `keyOf` its name. */
export function uniqueNames<Column extends string>(
  rows: readonly Row<Column>[],
  column: Column,
): { names: string[]; indexByKey: Map<string, number> } {
  const indexByKey = new Map<string, number>();
  const names = rows.map((row, index) => {
    const name = row.name(column);
    const earlier = indexByKey.get(keyOf(name));
    if (earlier !== undefined) {
      throw row.error(
        `duplicate ${column} ${quoted(name)}, first on ${rows[earlier]!.place}. Rename or remove one.`,
      );
    }
    indexByKey.set(keyOf(name), index);
    return name;
  });
  return { names, indexByKey };
}

export class Row<Column extends string> {
  constructor(
    private readonly file: string,
    private readonly raw: RawRow<Column>,
    private readonly readNumber: NumberReader,
  ) {}

  get place(): string {
    return this.raw.place;
  }

  error(complaint: string): InputError {
    return new InputError(`${this.file}, ${this.place}: ${complaint}`);
  }

  /** Empty if there is no value. */
  text(column: Column): string {
    return this.textOf(column, this.raw.values[column]);
  }

  /** A JSON list as it stands; anything else as text. */
  listOrText(column: Column): string[] | string {
    const value = this.raw.values[column];
    return Array.isArray(value) ? value.map((item) => this.textOf(column, item)) : this.text(column);
  }

  name(column: Column): string {
    const name = this.text(column);
    if (name === '') throw this.error(`the ${column} has no name. Give it one.`);
    if (name.length <= MAX_NAME_CHARACTERS) return name;
    throw this.error(`${quoted(name)} is over the limit of ${MAX_NAME_CHARACTERS} characters. Shorten it.`);
  }

  number(column: Column, low: number, high: number): number {
    const value = this.raw.values[column];
    const text = this.text(column);
    const cure = `Give a number from ${low.toLocaleString('en-US')} to ${high.toLocaleString('en-US')}.`;
    if (text === '') throw this.error(`"${column}" is missing. ${cure}`);
    const number = typeof value === 'number' ? value : this.readNumber(text);
    if (number === 'ambiguous') {
      throw this.error(
        `"${column}" is ${quoted(text)}, where the mark could be a decimal or set off thousands. Leave it out, or add a 0 after the decimals.`,
      );
    }
    if (number === undefined)
      throw this.error(`"${column}" is ${quoted(text)}, which is not a number. ${cure}`);
    if (number >= low && number <= high) return number;
    const fault = low === 0 && number < 0 ? 'negative' : 'out of range';
    throw this.error(`"${column}" is ${quoted(text)}, which is ${fault}. ${cure}`);
  }

  private textOf(column: Column, value: unknown): string {
    if (value === undefined || value === null) return '';
    if (typeof value === 'string' || typeof value === 'number') return String(value).trim();
    throw this.error(`"${column}" holds something other than text or a number. Write one of those.`);
  }
}
