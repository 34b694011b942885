import { once } from 'node:events';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { readChunks } from '../../../agent/system/chunks.ts';

test('a large chunk is freed once it is read, unless it shares its memory', async () => {
  const [alone, shared] = [Buffer.alloc(5000, 'a'), Buffer.alloc(9000, 'b')];
  const pipe = Readable.from([alone, shared.subarray(0, 5000)]);
  const texts = [];
  readChunks(pipe, (chunk) => texts.push(String(chunk)));
  await once(pipe, 'end');
  expect(texts).toEqual(['a'.repeat(5000), 'b'.repeat(5000)]);
  expect([alone.length, String(shared)]).toEqual([0, 'b'.repeat(9000)]);
});
