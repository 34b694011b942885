import { parse, TomlError } from 'smol-toml';
import { InputError } from '../../models/errors.ts';

const MAX_QUOTED_LENGTH = 80;

export function parseToml(text: string, source: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0]!.replace('Invalid TOML document: ', '');
    const line = (text.split('\n')[error.line - 1] ?? '').trim().slice(0, MAX_QUOTED_LENGTH);
    throw new InputError(`${source}, line ${error.line}: ${cause}, in: ${line}\n${cureFor(line, cause)}`);
  }
}

function cureFor(line: string, cause: string): string {
  if (cause.includes('redefine'))
    return 'Give each key and each [table] once, and start every radio with [[radio]].';
  if (/[“”‘’]/.test(line)) return 'Use straight quotes (") in place of curly ones.';
  if (/[^\t -~]/.test(line)) return 'Retype the line: it has a character that TOML does not allow there.';
  return 'Write key = value, with text in "quotes", lists in [brackets], and numbers such as 0.5 without units.';
}
