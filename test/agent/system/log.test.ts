import { expect, test, vi } from 'vitest';
import { createLog } from '../../../agent/system/log.ts';
import { HOSTILE_NAMES, RAW_CONTROL } from '../../support/records.ts';

test.each(['text', 'json'])('in a %s log, any message stays on one line and stays text', (format) => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const log = createLog({ level: 'info', format }, { wallMs: () => 0 });
  for (const name of [...HOSTILE_NAMES, '100 %d %s']) log.warn({}, name);
  const lines = write.mock.calls.map(([line]) => line);
  write.mockRestore();
  expect(lines).toHaveLength(HOSTILE_NAMES.length + 1);
  for (const line of lines)
    expect(line.slice(0, -1)).not.toMatch(new RegExp(`\n|${RAW_CONTROL.source}`, 'u'));
  expect(lines.at(-1)).toContain('100 %d %s');
});
