import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConfig } from '../../../agent/config/parse.ts';
import { parseUci } from '../../../agent/config/uci.ts';
import { shellQuote } from '../../../agent/system/ssh/remote-command.ts';
import { InputError } from '../../../models/errors.ts';
import { FUZZ } from '../../support/fuzz.ts';

test('any text gives a configuration or an InputError', () => {
  const name = fc.constantFrom(
    'chanpilot',
    'radio',
    'policy',
    'ap',
    'channels',
    'margin',
    '__proto__',
    'constructor',
  );
  const word = fc.oneof(name, fc.constantFrom("'1'", '"', "'", '\\', '#', "''"), fc.string());
  const line = fc
    .tuple(fc.constantFrom('config', 'option', 'list', ''), name, word)
    .map((words) => words.join(' '));
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      try {
        parseConfig(parseUci(['config chanpilot', ...lines].join('\n'), 'uci'), 'uci');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    FUZZ,
  );
});

test('a value quoted as uci writes it comes back unchanged', () => {
  const value = fc
    .string({ unit: fc.constantFrom(...'\'"\\ #;$a'), minLength: 1 })
    .map((text) => `/${text}/`);
  fc.assert(
    fc.property(value, (path) => {
      expect(parseUci(`config chanpilot\noption state_dir ${shellQuote(path)}`, 'uci')).toEqual({
        state_dir: path,
      });
    }),
    FUZZ,
  );
});
