// Reads OpenWrt's UCI syntax into the tables that the TOML file gives, so that one set of keys serves both.
// `config chanpilot` holds the top-level keys, each `config radio` is a [[radio]], and any other type is that [table].
import { InputError } from '../../models/errors.ts';
import { DEFAULT_CONFIG, DEFAULT_RADIO } from './config.ts';
import { isTable } from './fields.ts';

const QUOTED_OR_BARE = /'([^']*)'|"((?:[^"\\]|\\.)*)"|((?:[^\s'"#\\]|\\.)+)|(\s+)|#.*/sy;
const BOOLEANS = new Map([
  ...['1', 'on', 'true', 'yes', 'enabled'].map((word) => [word, true] as const),
  ...['0', 'off', 'false', 'no', 'disabled'].map((word) => [word, false] as const),
]);
const MAX_LINE_LENGTH = 4096;

type Options = Map<string, string[]>;

/** No TOML file can begin this way. */
export function isUci(text: string): boolean {
  const firstLine = text.split('\n').find((line) => !/^\s*(#|$)/.test(line));
  return /^\s*(config|package)\s+['"\w]/.test(firstLine ?? '');
}

export function parseUci(text: string, source: string): Record<string, unknown> {
  const { tables, radios } = readSections(text, source);
  const main = tables.get('chanpilot') ?? new Map<string, string[]>();
  // The init script's own switch.
  main.delete('enabled');
  tables.delete('chanpilot');
  return {
    ...typed(main, { ...DEFAULT_CONFIG, version: 0 }),
    ...Object.fromEntries(
      [...tables].map(([type, options]) => [type, typed(options, at(DEFAULT_CONFIG, type))]),
    ),
    ...(radios.length > 0 && {
      radio: radios.map((options) => typed(options, { ...DEFAULT_RADIO, channels: [] })),
    }),
  };
}

function readSections(text: string, source: string): { tables: Map<string, Options>; radios: Options[] } {
  const tables = new Map<string, Options>();
  const radios: Options[] = [];
  let options: Options | undefined;
  text.split('\n').forEach((line, index) => {
    const fault = (cure: string): Error => new InputError(`${source}, line ${index + 1}: ${cure}.`);
    if (line.length > MAX_LINE_LENGTH) throw fault(`keep a line within ${MAX_LINE_LENGTH} characters`);
    const words = splitWords(line);
    if (!words) throw fault('close each quote on its own line');
    const [keyword, name, value, ...surplus] = words;
    if (keyword === undefined || keyword === 'package') return;
    if (name === undefined || surplus.length > 0 || !['config', 'option', 'list'].includes(keyword)) {
      throw fault("write config TYPE, option NAME 'VALUE' or list NAME 'VALUE'");
    }
    if (keyword === 'config') {
      options = tables.get(name) ?? new Map<string, string[]>();
      if (name === 'radio') radios.push(options);
      else tables.set(name, options);
    } else if (!options) throw fault('put a config line before the first option');
    else if (value) {
      const values = (keyword === 'list' ? options.get(name) : undefined) ?? [];
      values.push(value);
      options.set(name, values);
    }
  });
  return { tables, radios };
}

/** As a shell would: pieces that touch make one word. Null if a quote is left open. */
function splitWords(line: string): string[] | null {
  const words: string[] = [];
  let inWord = false;
  QUOTED_OR_BARE.lastIndex = 0;
  while (QUOTED_OR_BARE.lastIndex < line.length) {
    const match = QUOTED_OR_BARE.exec(line);
    if (!match) return null;
    const piece = match[1] ?? (match[2] ?? match[3])?.replace(/\\(.)/gs, '$1');
    if (piece !== undefined) words.push((inWord ? words.pop()! : '') + piece);
    inWord = piece !== undefined;
  }
  return words;
}

/** UCI has only text, so each value takes the type of its default. What will not is left for the schema to name. */
function typed(options: Options, defaults: unknown): Record<string, unknown> {
  const convert = (values: string[], like: unknown): unknown => {
    if (Array.isArray(like)) return values.flatMap((value) => value.trim().split(/\s+/));
    if (values.length > 1) return values;
    const value = values[0]!.trim();
    if (typeof like === 'boolean') return BOOLEANS.get(value.toLowerCase()) ?? value;
    return typeof like === 'number' && /^-?(\d+|\d*\.\d+)$/.test(value) ? Number(value) : value;
  };
  return Object.fromEntries([...options].map(([key, values]) => [key, convert(values, at(defaults, key))]));
}

function at(defaults: unknown, key: string): unknown {
  const name = key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return isTable(defaults) ? defaults[name] : undefined;
}
