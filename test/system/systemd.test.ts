// The unit as systemd's own tools judge it. The lab test runs it under a real systemd.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratchFolder } from '../support/cli.ts';

const UNIT = join(ROOT, 'systemd/chanpilot.service');
const analyze = (...args) => spawnSync('systemd-analyze', [...args, UNIT], { encoding: 'utf8' });

test('systemd finds nothing wrong with the unit', () => {
  expect(analyze('verify')).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

test('its exposure is 3.0 or lower', () => {
  const { stdout } = analyze('security', '--offline=true');
  expect(
    Number(/Overall exposure level for chanpilot.service: ([\d.]+)/.exec(stdout)[1]),
  ).toBeLessThanOrEqual(3);
});

test('the installer makes the user and the unit, and keeps an existing configuration', () => {
  const root = scratchFolder();
  const install = () => execFileSync('sh', [join(ROOT, 'systemd/install.sh'), root], { stdio: 'pipe' });
  const read = (path) => readFileSync(join(root, 'etc', path), 'utf8');
  install();
  expect(read('passwd')).toMatch(/^chanpilot:x:[1-9].*:\/var\/lib\/chanpilot:.*nologin$/m);
  expect(read('systemd/system/chanpilot.service')).toBe(readFileSync(UNIT, 'utf8'));
  expect(read('chanpilot/chanpilot.toml')).toContain('[policy]');
  writeFileSync(join(root, 'etc/chanpilot/chanpilot.toml'), 'mine');
  install();
  expect(read('chanpilot/chanpilot.toml')).toBe('mine');
});
