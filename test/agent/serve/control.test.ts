import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { connect } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { askDaemon } from '../../../agent/serve/control-client.ts';
import { InputError } from '../../../models/errors.ts';
import { scratchFolder } from '../../support/cli.ts';
import { fillStore } from '../../support/records.ts';
import { controlledDaemon, sendRaw } from '../../support/served.ts';

const STATUS = { command: 'status' } as const;

it.for(['state', 'long'.repeat(50)])('serves owner and group only, and cleans up, in %s', async (name) => {
  const dir = join(scratchFolder(), name);
  const { listener } = await controlledDaemon(dir);
  expect(statSync(join(dir, 'control.sock')).mode & 0o777).toBe(0o660);
  expect(await askDaemon(dir, STATUS)).toMatchObject({ radios: [{ name: 'wlan0' }] });
  await listener.close();
  expect(readdirSync(dir)).toEqual([]);
  expect(await askDaemon(dir, STATUS)).toBeNull();
});

it('refuses a second daemon, and leaves the first one reachable', async () => {
  const { dir } = await controlledDaemon();
  await expect(controlledDaemon(dir)).rejects.toThrow(InputError);
  expect(await askDaemon(dir, STATUS)).not.toBeNull();
});

it('replaces the socket of a killed daemon', async () => {
  const dir = scratchFolder();
  const die = `require('net').createServer().listen('control.sock', () => process.kill(process.pid, 9))`;
  spawnSync(process.execPath, ['-e', die], { cwd: dir });
  expect([readdirSync(dir), await askDaemon(dir, STATUS)]).toEqual([['control.sock'], null]);
  await controlledDaemon(dir);
  expect(await askDaemon(dir, STATUS)).not.toBeNull();
});

it.for([
  ['control.sock', ''],
  ['file', 'file/state'],
])('only warns, and removes nothing, when %s is in the way', async ([file, below]) => {
  const dir = scratchFolder();
  writeFileSync(join(dir, file), 'mine');
  const { log } = await controlledDaemon(join(dir, below));
  expect(log.lines).toMatchObject([{ level: 'warn', message: expect.stringContaining('--state-dir') }]);
  expect(readFileSync(join(dir, file), 'utf8')).toBe('mine');
});

it.for([
  ['x'.repeat(5000), 'over the limit of 4096'],
  ['{"version":2,"command":"pause"}\n', 'restart the daemon'],
  ['{"version":1,"command":"switch","channel":"1"}\n', 'does not understand'],
])('refuses a bad request (%#)', async ([request, complaint]) => {
  const { path, daemon } = await controlledDaemon();
  expect(JSON.parse(await sendRaw({ path }, request))).toEqual({
    error: expect.stringContaining(complaint),
    badInput: true,
  });
  expect(daemon.radio.paused).toBe(false);
});

it('bounds the history in one answer', async () => {
  const { dir, store } = await controlledDaemon();
  const history = vi.spyOn(store, 'history');
  fillStore(store, 3);
  expect((await askDaemon(dir, { command: 'history', limit: 1e9 })).windows).toHaveLength(3);
  expect(history).toHaveBeenCalledWith({ limit: 1000 });
});

it('turns away a crowd, and hangs up on clients that say nothing', async () => {
  const { dir, path } = await controlledDaemon();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const silent = Array.from({ length: 16 }, () => connect(path));
  await Promise.all(silent.map((client) => once(client, 'connect')));
  expect(await text(connect(path))).toBe('');
  await expect(askDaemon(dir, STATUS)).rejects.toThrow(/limit of 16 clients/);
  vi.advanceTimersByTime(5000);
  await Promise.all(silent.map(text));
  expect(await askDaemon(dir, STATUS)).not.toBeNull();
});
