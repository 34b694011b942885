import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readModelDir } from '../../../agent/system/model-dir.ts';
import { scratchFolder } from '../../support/cli.ts';

test('reads the model files and nothing else', async () => {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'kajita.json'), '{}');
  writeFileSync(join(dir, 'kajita-cases.json.gz'), Buffer.from([0x1f, 0x8b, 0]));
  expect(await readModelDir(dir)).toEqual({ 'kajita.json': '{}' });
});

test('refuses a folder that is missing or holds no model', async () => {
  const dir = scratchFolder();
  await expect(readModelDir(dir)).rejects.toThrow(/holds no forecast.json or kajita.json/);
  await expect(readModelDir(join(dir, 'absent'))).rejects.toThrow(/no such file or folder/);
});
