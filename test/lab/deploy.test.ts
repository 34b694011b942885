import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { chanpilot, ROOT } from '../support/cli.ts';
import { buildAndUnpack } from '../support/ipk.ts';
import { runLab, timesJoined } from './lab.ts';

const NET_ADMIN_AND_RAW = '0000000000003000';
let open;

beforeAll(async () => {
  buildAndUnpack(join(ROOT, 'build/lab'));
  open = await runLab('deploy.sh', 4);
});

function expectClientFollowed(read) {
  expect(read('status.txt')).toMatch(/^freq=5745$[^]*^ieee80211n=1$/m);
  expect(read('client.txt')).toContain('channel 149 ');
  expect(timesJoined(read('home-client.log'))).toBe(1);
}

function* records(pcap) {
  for (let at = 24; at < pcap.length; at += 16 + pcap.readUInt32LE(at + 8)) {
    const isBeacon = pcap[at + 16 + pcap.readUInt16LE(at + 18)] === 0x80;
    yield { isBeacon, sent: pcap.readUInt32LE(at + 8), onAir: pcap.readUInt32LE(at + 12) };
  }
}

test('over ssh: one connection steers the AP, and neither a drop nor SIGKILL leaves a process', () => {
  const read = open('over_ssh');
  expectClientFollowed(read);
  expect(read('before-drop.log').match(/Pubkey auth succeeded/g)).toHaveLength(1);
  expect(read('dropbear.log').match(/Pubkey auth succeeded/g)).toHaveLength(2);
  expect(read('daemon.log')).toContain('The connection to router was lost');
});

test('over ssh: beacons come whole and other frames as headers, which is enough to measure', () => {
  open('over_ssh');
  const path = join(ROOT, 'lab-out/deploy/over_ssh/remote.pcap');
  const frames = [...records(readFileSync(path))];
  expect(frames.filter(({ isBeacon, sent, onAir }) => (isBeacon ? sent < onAir : sent > 64))).toEqual([]);
  expect(frames.filter(({ onAir }) => onAir > 1000).length).toBeGreaterThanOrEqual(6);
  const { channels } = JSON.parse(chanpilot(['analyze', path, '--json']).stdout);
  expect(channels).toMatchObject([{ channel: 36, bssCount: 2, frames: frames.length }]);
});

test('under systemd: its own user, with two capabilities, captures and switches, reloads and stops', () => {
  const read = open('under_systemd');
  expectClientFollowed(read);
  expect(read('process.txt')).toMatch(/^Uid:\t[1-9]/m);
  expect(read('process.txt')).toContain(`CapEff:\t${NET_ADMIN_AND_RAW}\nCapBnd:\t${NET_ADMIN_AND_RAW}`);
  expect(read('process.txt')).toContain('NoNewPrivs:\t1\nSeccomp:\t2');
  expect(read('running.txt')).toMatch(/^NRestarts=0$/m);
  expect(read('running.txt')).toMatch(/^WatchdogTimestampMonotonic=[1-9]/m);
  expect(read('daemon.log')).toContain('"event":"stopped"');
  expect(read('daemon.log')).toContain('"radio":"wlan2","event":"connected"');
  expect(read('daemon.log')).not.toMatch(/Cannot report to systemd|stopped capturing|cannot capture/);
  expect(read('interfaces.txt')).toContain('pilot-phy2');
  expect(read('interfaces-after.txt')).not.toContain('pilot-phy2');
});

test("OpenWrt's package: doctor's configuration steers one radio over ubus, and the monitor is removed", () => {
  const read = open('on_openwrt');
  expectClientFollowed(read);
  expect(read('doctor.txt')).toMatch(/hostapd answers through ubus: channel 36, 1 network, 1 client/);
  expect(read('ubus.log').match(/switch_chan/g)).toHaveLength(1);
  expect(read('interfaces.txt')).toContain('pilot-phy0');
  expect(read('interfaces-after.txt')).not.toContain('pilot-phy0');
  expect(read('daemon.exit')).toBe('0\n');
  expect(JSON.parse(read('state.json')).switches).toMatchObject([{ from: 36, to: 149, outcome: 'done' }]);
});
