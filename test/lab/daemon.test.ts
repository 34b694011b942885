import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parseInterfaces } from '../../agent/radio/iw/interfaces.ts';
import { chanpilot, ROOT } from '../support/cli.ts';
import { runLab, timesJoined } from './lab.ts';

let open;
beforeAll(async () => {
  open = await runLab('daemon.sh', 7, 1440);
}, 1_500_000);

/** Checks what every case must show: one switch, which the client followed, and a clean exit. */
function movedOnce(name, { from = 1, width = 20 } = {}) {
  const read = open(name);
  const state = join(ROOT, 'lab-out/daemon', name, 'state');
  const history = JSON.parse(chanpilot(['history', '--json', '--state-dir', state]).stdout);
  expect(history.switches).toMatchObject([
    { from, width, cause: 'policy', outcome: 'done', error: null, clientsLost: 0 },
  ]);
  const [{ to, toFrequency }] = history.switches;
  // No other channel is on its way to a second switch.
  expect(history.decisions.at(-1).holds.filter(({ cause }) => cause !== 'margin')).toEqual([]);

  expect(read('status.txt')).toContain(`\nfreq=${toFrequency}\n`);
  expect(read('status.txt')).toContain('\nieee80211n=1\n');
  expect(read('client.txt')).toContain(`(${toFrequency} MHz), width: ${width} MHz,`);
  expect(timesJoined(read('home-client.log'))).toBe(1);
  expect(read('daemon.exit')).toBe('0\n');
  const interfaces = (file) =>
    Object.fromEntries(parseInterfaces(read(file)).map((entry) => [entry.name, entry]));
  const warnings = read('daemon.log')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ level }) => ['warn', 'error'].includes(level));
  return { read, history, to, interfaces, warnings };
}

test.each(['default_strategy', 'iacs'])('%s: leaves a channel that a neighbour loads', (name) => {
  const { to, history, warnings } = movedOnce(name);
  expect([6, 11]).toContain(to);
  expect(warnings).toEqual([]);
  const before = history.windows.findLast(({ channel }) => channel === 1);
  expect(before.ownLoad).toBeGreaterThan(0);
  expect(before.channels.find(({ channel }) => channel === 1)).toMatchObject({ bssCount: 1 });
});

test('HT40 and two BSSes move together, through hostapd_cli', () => {
  const { wlan0, guest0 } = movedOnce('ht40_two_bsses_cli', { width: 40 }).interfaces('interfaces.txt');
  const block = { primaryMhz: 2462, centerMhz: 2452, widthMhz: 40 };
  expect([wlan0.block, guest0.block]).toEqual([block, block]);
});

test('VHT80 moves to the one free block without radar, with three monitors at once', () => {
  const { read, interfaces } = movedOnce('vht80_three_monitors', { from: 36, width: 80 });
  expect(interfaces('interfaces.txt').wlan0.block).toMatchObject({ centerMhz: 5775, widthMhz: 80 });
  expect(read('status.txt')).toContain('\nieee80211ac=1\n');
  const { monitors } = JSON.parse(read('daemon-status.json')).radios[0];
  expect(monitors.map(({ capturing, frames }) => capturing && frames > 0)).toEqual([true, true, true]);
});

test('a single radio finds a better channel by scanning', () => {
  expect([6, 11]).toContain(movedOnce('single_radio').to);
});

test("a monitor on the AP's radio is created, taken over after SIGKILL, and removed", () => {
  const { read, interfaces, history } = movedOnce('single_radio_with_monitor');
  expect(history.windows.some(({ channels }) => channels.some(({ t }) => t > 0.2))).toBe(true);
  expect(interfaces('interfaces-killed.txt')).toHaveProperty('pilot-phy0');
  expect(Object.keys(interfaces('interfaces-after.txt')).sort()).toEqual([
    'wlan0',
    'wlan2',
    'wlan4',
    'wlan5',
    'wlan6',
  ]);
  expect(read('tmp.txt')).not.toContain('chanpilot-reply');
  expect(read('processes.txt')).toContain('hostapd');
  expect(read('processes.txt')).not.toContain('node');
});

test('it recovers from a restart of hostapd and from a monitor deleted and recreated, and logs each once', () => {
  const faults = movedOnce('faults').warnings.map(({ fault }) => fault);
  expect(faults).toEqual(expect.arrayContaining(['hostapd', 'wlan4 capture']));
  expect(faults).toEqual([...new Set(faults)]);
});
