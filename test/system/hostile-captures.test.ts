// Hostile captures, with the heap capped far below what keeping them would take.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeForgedNetworks } from '../bench/traffic.mjs';
import { ack, bytes, heard, int, mac, pcap, pcapng } from '../support/captures.mjs';
import { chanpilot, scratchFolder } from '../support/cli.ts';

const CAPPED = { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=64' }, timeout: 120_000 };

function analyze(write, ...flags) {
  const path = join(scratchFolder(), 'capture');
  write(path);
  return chanpilot(['analyze', path, '--json', ...flags], CAPPED);
}

test('a million forged networks', () => {
  const { status, stdout } = analyze((path) => writeForgedNetworks(path, 1e6));
  expect(status).toBe(0);
  const { frames, networks, warnings, candidates } = JSON.parse(stdout);
  expect(frames).toBe(1e6);
  expect(networks.length).toBeLessThanOrEqual(8192);
  expect(warnings.join()).toMatch(/more than 8,192 addresses/);
  expect(candidates[0].score).toBeGreaterThanOrEqual(0);
});

test.each([
  ['record', bytes(pcap([]), int(8, 0), int(4, 2 ** 31 - 1), int(4, 0))],
  ['block', bytes(pcapng().section(), int(4, 6), int(4, 2 ** 31 - 4))],
])('a %s of 2 GB', (_, start) => {
  const { status, stderr } = analyze((path) => {
    writeFileSync(path, start);
    truncateSync(path, 2 ** 31 + 1000);
  });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/claims \d+ bytes/)]);
});

test('timestamps that leap by decades, on every frequency there is', () => {
  const records = Array.from({ length: 20_000 }, (_, index) => [
    (index * 1_234_567_891) % 2 ** 32,
    heard(ack(mac(index)), { mhz: 4900 + (index % 2225) }),
  ]);
  const { status, stdout } = analyze(
    (path) => writeFileSync(path, pcap(records)),
    '--html',
    join(scratchFolder(), 'report.html'),
  );
  expect(status).toBe(0);
  expect(JSON.parse(stdout).frames).toBe(20_000);
});
