import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { notifySystemd } from '../../../agent/system/systemd.ts';
import { scratchFolder } from '../../support/cli.ts';
import { recordingLog } from '../../support/log.ts';
import { PATIENT } from '../../support/process-tree.ts';

/** A `systemd-notify` that notes each message, and then runs `ending`. */
function underSystemd(ending = '') {
  const folder = scratchFolder();
  const notes = join(folder, 'notes');
  writeFileSync(notes, '');
  writeFileSync(join(folder, 'systemd-notify'), `#!/bin/sh\necho "$1" >>"$NOTIFY_SOCKET"\n${ending}`, {
    mode: 0o755,
  });
  const messages = () => readFileSync(notes, 'utf8').split('\n').filter(Boolean);
  return { env: { PATH: folder, NOTIFY_SOCKET: notes }, messages };
}

test('sends its messages in order', async () => {
  const { env, messages } = underSystemd();
  const manager = notifySystemd(recordingLog(), env);
  manager.reloading();
  manager.ready();
  manager.alive();
  manager.stopping();
  await expect.poll(messages, PATIENT).toEqual(['RELOADING=1', 'READY=1', 'WATCHDOG=1', 'STOPPING=1']);
});

test('logs a lasting failure once', async () => {
  const { env, messages } = underSystemd('exit 1');
  const log = recordingLog();
  const manager = notifySystemd(log, env);
  for (let beat = 0; beat < 3; beat++) manager.alive();
  await expect.poll(messages, PATIENT).toHaveLength(3);
  expect(log.lines).toMatchObject([{ level: 'warn', message: expect.stringContaining('systemd') }]);
});

test.each([
  [{ NOTIFY_SOCKET: '/n', WATCHDOG_USEC: '90000000', WATCHDOG_PID: `${process.pid}` }, 90],
  [{ NOTIFY_SOCKET: '/n', WATCHDOG_USEC: '90000000', WATCHDOG_PID: `${process.pid + 1}` }, null],
  [{ NOTIFY_SOCKET: '/n' }, null],
  [{ WATCHDOG_USEC: '90000000' }, null],
])('reads the watchdog period of %o', (env, seconds) => {
  expect(notifySystemd(recordingLog(), env).watchdogSeconds).toBe(seconds);
});
