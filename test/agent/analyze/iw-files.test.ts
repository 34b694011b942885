import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readScan } from '../../../agent/analyze/iw-files.ts';
import { chanpilot, scratchFolder } from '../../support/cli.ts';

const NETWORK = 'BSS 02:00:00:00:00:01\n\tfreq: 2412\n';

function scanOf(text) {
  const path = join(scratchFolder(), 'scan.txt');
  writeFileSync(path, text);
  return readScan(path);
}

test.each([
  ['400,000 lines', (more) => NETWORK + '\n'.repeat(399_998 + more)],
  ['20,000 networks', (more) => NETWORK.repeat(20_000 + more)],
])('a scan may have %s, and no more', async (limit, textWith) => {
  expect(await scanOf(textWith(0))).toHaveLength(1);
  await expect(scanOf(textWith(1))).rejects.toThrow(`over the limit of ${limit}`);
});

test('a refusal names standard input in words', () => {
  const { status, stderr } = chanpilot(['analyze', '--survey', '-'], {
    input: Buffer.from([0x61, 0xe9, 0x21]),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('standard input, line 1')]);
});
