import { onTestFinished } from 'vitest';
import { openStore } from '../../agent/store/open-store.ts';
import { recordingLog } from './log.ts';
import { LIMITS } from './records.ts';

/** A store that is closed when the test ends, with what it has logged. */
export async function testStore(stateDir: string | null, limits = {}, restMs = 0) {
  const log = recordingLog();
  const store = await openStore(stateDir, { ...LIMITS, ...limits }, log, restMs);
  onTestFinished(() => store.close());
  return { store, said: () => log.lines.map(({ message }) => message) };
}
