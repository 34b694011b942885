// Gets an interface ready for capture, and leaves the system afterwards as it was found.
import type { Runner } from '../ports/runner.ts';
import { interfaceNamed, listInterfaces, type WirelessInterface } from './iw/interfaces.ts';
import { iw, setLink } from './iw/iw.ts';

const MAX_NAME_LENGTH = 15;

export interface MonitorInterface {
  name: string;
  /** Leaves it up and in monitor mode. May be called again after any fault. */
  prepare(): Promise<void>;
  release(): Promise<void>;
}

/** The name marks the interface as ours, so one left by a killed run is taken over and later removed. */
export function createdName(phy: string): string {
  return `pilot-${phy}`.slice(0, MAX_NAME_LENGTH);
}

export function createdInterface(runner: Runner, phy: string): MonitorInterface {
  const name = createdName(phy);
  const find = async (): Promise<WirelessInterface | undefined> =>
    (await listInterfaces(runner)).find((entry) => entry.name === name);
  let inUse = false;
  return {
    name,
    async prepare() {
      const found = await find();
      if (found && found.type !== 'monitor') {
        throw new Error(
          `${name} already exists and is no monitor, so it was left alone. Rename or delete it.`,
        );
      }
      inUse = true;
      if (!found) await iw(runner, ['phy', phy, 'interface', 'add', name, 'type', 'monitor']);
      await setLink(runner, name, 'up');
    },
    async release() {
      if (inUse && (await find())?.type === 'monitor') await iw(runner, ['dev', name, 'del']);
    },
  };
}

/** An idle client interface is put into monitor mode, and back at the end. Any other is refused. */
export function borrowedInterface(runner: Runner, name: string): MonitorInterface {
  let converted = false;
  const setType = async (type: 'monitor' | 'managed'): Promise<void> => {
    await setLink(runner, name, 'down');
    await iw(runner, ['dev', name, 'set', 'type', type]);
  };
  return {
    name,
    async prepare() {
      const { type } = interfaceNamed(await listInterfaces(runner), name);
      if (type !== 'monitor') {
        if (type !== 'managed') throw inUseError(name, type);
        if (!(await iw(runner, ['dev', name, 'link'])).startsWith('Not connected'))
          throw inUseError(name, 'client');
        await setType('monitor');
        converted = true;
      }
      await setLink(runner, name, 'up');
    },
    async release() {
      if (!converted) return;
      const found = (await listInterfaces(runner)).find((entry) => entry.name === name);
      if (found?.type === 'monitor') await setType('managed');
    },
  };
}

export function inUseError(name: string, role: string): Error {
  return new Error(
    `${name} is in use (${role}), so it was left alone. Name a spare interface as the monitor, or have one created on its radio.`,
  );
}
