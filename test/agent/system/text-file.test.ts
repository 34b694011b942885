import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTextFile } from '../../../agent/system/text-file.ts';
import { scratchFolder } from '../../support/cli.ts';

function read(bytes, limit = 1024) {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, bytes);
  return readTextFile(path, limit);
}

test.each([
  ['UTF-8 with a mark', Buffer.from('\ufeffa\r\né')],
  ['UTF-16 LE with a mark', Buffer.from('\ufeffa\r\né', 'utf16le')],
  ['UTF-16 BE with a mark', Buffer.from('\ufeffa\r\né', 'utf16le').swap16()],
  ['UTF-16 LE without one', Buffer.from('a\ré', 'utf16le')],
])('reads %s', async (_, bytes) => {
  expect(await read(bytes)).toBe('a\né');
});

test('refuses a code page, an oversized file and a missing one, each with its cause', async () => {
  await expect(read(Buffer.from('a\né!', 'latin1'))).rejects.toThrow(/line 2.*Save the file as UTF-8/);
  await expect(read('x'.repeat(2000))).rejects.toThrow(/over the limit of 1 KiB/);
  await expect(readTextFile(join(scratchFolder(), 'absent'), 1)).rejects.toThrow(/no such file/);
});
