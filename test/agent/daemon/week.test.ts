import { expect, test } from 'vitest';
import { chanpilot } from '../../support/cli.ts';

test('a week of steady air makes at most one switch, and no complaint', () => {
  const { stdout, stderr } = chanpilot(['run', '--sim', 'steady-week', '--json', '--log-level', 'warn']);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout).switches.length).toBeLessThanOrEqual(1);
});
