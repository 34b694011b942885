import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCapture } from '../../../agent/capture/file.ts';
import { InputError } from '../../../models/errors.ts';
import { ack, bytes, every, heard, mac, pcap } from '../../support/captures.mjs';
import { scratchFolder } from '../../support/cli.ts';
import { FUZZ } from '../../support/fuzz.ts';

const RECORDS = 4000;
const CAPTURE = pcap(every(1, 1, RECORDS, () => heard(ack(mac(1)))));

/** With the most records that came between two chances to collect. */
async function read(path, content) {
  writeFileSync(path, content);
  const result = { records: 0, mostAtOnce: 0, warnings: [] };
  let fresh = 0;
  const sink = { fallbackMhz: null, ownMhz: null, add: () => fresh++ };
  for await (const count of readCapture(path, sink, () => [fresh], result.warnings)) {
    result.records += count;
    result.mostAtOnce = Math.max(result.mostAtOnce, count);
    fresh = 0;
  }
  return result;
}

test('damaged gzip gives every record, a warning or a refusal', async () => {
  const path = join(scratchFolder(), 'capture');
  const zipped = gzipSync(CAPTURE);
  const at = fc.nat(zipped.length - 1);
  const damaged = fc.oneof(
    at.map((end) => zipped.subarray(0, end)),
    fc.tuple(at, fc.nat(255)).map(([index, value]) => zipped.with(index, value)),
    fc.uint8Array().map((tail) => bytes(zipped, tail)),
  );
  await fc.assert(
    fc.asyncProperty(damaged, (content) =>
      read(path, content).then(
        ({ records, warnings }) => records === RECORDS || warnings.length === 1,
        (error) => error instanceof InputError,
      ),
    ),
    FUZZ,
  );
});

test.each([
  ['shrinks a thousandfold', 9],
  ['spans many chunks', 0],
])('gzip that %s is handed on in small pieces', async (_, level) => {
  const record = CAPTURE.subarray(-(CAPTURE.length - 24) / RECORDS);
  const capture = bytes(pcap([]), Buffer.alloc(100_000 * record.length, record));
  const result = await read(join(scratchFolder(), 'capture'), gzipSync(capture, { level }));
  expect(result).toMatchObject({ records: 100_000, warnings: [] });
  expect(result.mostAtOnce).toBeLessThan(10_000);
});
