import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  guardedCommand,
  parseOutcome,
  shellQuote,
  STARTED,
} from '../../../agent/system/ssh/remote-command.ts';
import { FUZZ } from '../../support/fuzz.ts';

const SHELL_SYNTAX = fc.constantFrom(...'\'"\\`$(){}[]*?~!#&|;<> \t\n=%-é'.split(''), '$(echo x)', '$HOME');
const WORD = fc
  .oneof(fc.string({ unit: SHELL_SYNTAX }), fc.string({ unit: 'binary' }))
  .filter((word) => !word.includes('\0'));
const WORDS_A_RUN = 20;

test('a real shell hands every argument to the program unchanged', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(WORD, { minLength: WORDS_A_RUN }), async (words) => {
      const shell = spawn('sh', ['-c', guardedCommand('printf', ['%s\\0', ...words], 60)]);
      const stdout = text(shell.stdout);
      const stderr = [];
      for await (const line of createInterface(shell.stderr)) {
        stderr.push(parseOutcome(line) ?? line);
        if (line !== STARTED) shell.stdin.end();
      }
      expect((await stdout).split('\0').slice(0, -1)).toEqual(words);
      expect(stderr).toEqual([STARTED, { before: '', outcome: 0 }]);
    }),
    { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / WORDS_A_RUN) },
  );
});

test('the outcome is found after whatever the program left unfinished, and nowhere else', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.nat(255), (before, outcome) => {
      expect(parseOutcome(`${before}chanpilot-outcome ${outcome}`)).toEqual({ before, outcome });
      expect(parseOutcome(before)).toBeNull();
    }),
    FUZZ,
  );
});

test('a zero byte, which no argument can carry, is refused', () => {
  expect(() => shellQuote('a\0b')).toThrow(/zero byte/);
});
