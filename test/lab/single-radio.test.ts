import { beforeAll, expect, test } from 'vitest';
import { runLab } from './lab.ts';
import { movedOnce } from './moved-once.ts';

let open;
beforeAll(async () => {
  open = await runLab('single-radio.sh', 4);
});

test('a single radio finds a better channel by scanning', () => {
  expect([6, 11]).toContain(movedOnce(open('scanning')).to);
});

test("a monitor on the AP's radio is created, taken over after SIGKILL, and removed", () => {
  const { read, interfaces, history } = movedOnce(open('with_monitor'));
  expect(history.windows.some(({ channels }) => channels.some(({ t }) => t > 0.2))).toBe(true);
  expect(interfaces('interfaces-killed.txt')).toHaveProperty('pilot-phy0');
  expect(Object.keys(interfaces('interfaces-after.txt')).sort()).toEqual(['wlan0', 'wlan2']);
  expect(read('tmp.txt')).not.toContain('chanpilot-reply');
  expect(read('processes.txt')).toContain('hostapd');
  expect(read('processes.txt')).not.toContain('node');
});
