// The store on a real disk that fills up or turns read-only, and over a month. Mounting needs root.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readStored } from '../../agent/store/read-stored.ts';
import { loadSqlite } from '../../agent/store/sqlite.ts';
import { scratchFolder } from '../support/cli.ts';
import { fillStore, LIMITS, savedState, switchAt, timeOf } from '../support/records.ts';
import { testStore } from '../support/stores.ts';

vi.mock('../../agent/store/sqlite.ts', { spy: true });
const Sqlite = await loadSqlite();

function smallDisk() {
  const dir = scratchFolder();
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=1m', 'tmpfs', dir]);
  onTestFinished(() => void execFileSync('umount', [dir]));
  return dir;
}

const FAULTS = {
  full: {
    begin: (dir) => expect(() => writeFileSync(join(dir, 'filler'), Buffer.alloc(2e6))).toThrow(/ENOSPC/),
    end: (dir) => rmSync(join(dir, 'filler')),
  },
  'read-only': {
    begin: (dir) => execFileSync('mount', ['-o', 'remount,ro', dir]),
    end: (dir) => execFileSync('mount', ['-o', 'remount,rw', dir]),
  },
};

describe.for([
  { name: 'with the addon', addon: Sqlite },
  { name: 'without the addon', addon: null },
])('$name', ({ addon }) => {
  it.for(Object.keys(FAULTS))('loses nothing on a disk that is %s for a while', async (fault) => {
    vi.mocked(loadSqlite).mockResolvedValue(addon);
    const dir = smallDisk();
    const { store: earlier } = await testStore(dir);
    earlier.saveState('wlan0', savedState(), true);
    earlier.putSwitch(switchAt(0));
    earlier.close();

    FAULTS[fault].begin(dir);
    const { store, said } = await testStore(dir);
    expect(store.loadState('wlan0')).toEqual(savedState());
    store.putSwitch(switchAt(1));
    fillStore(store, 100);
    expect(store.history().switches).toHaveLength(2);
    expect((await readStored(dir, {})).records.switches).toHaveLength(1);

    FAULTS[fault].end(dir);
    fillStore(store, 21, 100);
    expect(said().slice(addon ? 0 : 1)).toEqual([
      expect.stringContaining('Carrying on from memory'),
      expect.stringContaining('can be written again'),
    ]);
    expect(store.history().windows).toHaveLength(121);
    expect((await readStored(dir, {})).records.switches).toHaveLength(2);
    expect(readdirSync(dir)).toHaveLength(1);
  });

  it('keeps memory flat and the file inside its limit for 30 days', async () => {
    vi.mocked(loadSqlite).mockResolvedValue(addon);
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const dir = scratchFolder();
    const { store } = await testStore(dir, {}, 2000);
    const heapBytes = Array.from({ length: 30 }, (_, day) => {
      fillStore(store, 2880, 2880 * day);
      store.saveState('wlan0', savedState(), true);
      collect();
      return process.memoryUsage().heapUsed;
    });
    expect(heapBytes[29] - heapBytes[2]).toBeLessThan(1e6);
    expect(statSync(join(dir, readdirSync(dir)[0])).size).toBeLessThanOrEqual(LIMITS.maxMegabytes * 1e6);
    expect(store.history({ limit: 1 }).windows[0].time).toBe(timeOf(86_399));
  });
});
