import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { chanpilot, scratchFolder } from '../support/cli.ts';

test.each([
  ['cells', /worse on 0 of 110/],
  ['duplex', /objectives agree on 3 of 3/],
])('study %s runs to its verdicts and its page', (name, ourPromise) => {
  const page = join(scratchFolder(), 'study.html');
  const { status, stdout } = chanpilot(['study', name, '--quick', '--json', '--html', page]);
  expect(status).toBe(0);
  expect(stdout).toMatch(ourPromise);
  expect(stdout).not.toMatch(/NaN|Infinity|null/);
  expect(JSON.parse(stdout).claims.filter(({ holds, note }) => !holds && !note)).toEqual([]);
  expect(readFileSync(page, 'utf8')).toContain('<canvas');
});
