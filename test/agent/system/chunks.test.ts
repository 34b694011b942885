import { once } from 'node:events';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { readChunks } from '../../../agent/system/chunks.ts';

test('a chunk is freed once it is read, unless it shares its memory', async () => {
  const [alone, shared] = [Buffer.alloc(3, 'a'), Buffer.alloc(6, 'b')];
  const pipe = Readable.from([alone, shared.subarray(0, 2)]);
  const texts = [];
  readChunks(pipe, (chunk) => texts.push(String(chunk)));
  await once(pipe, 'end');
  expect(texts).toEqual(['aaa', 'bb']);
  expect([alone.length, String(shared)]).toEqual([0, 'bbbbbb']);
});
