import type { Capture, Monitor } from '../ports/radio.ts';
import type { Runner } from '../ports/runner.ts';
import type { FrameSource } from './frame-source.ts';
import { interfaceNamed, listInterfaces } from './iw/interfaces.ts';
import { borrowedInterface, createdInterface, inUseError } from './monitor-interface.ts';
import { createReceiver } from './receiver.ts';
import { createTuner } from './tuner.ts';

export interface MonitorOptions {
  runner: Runner;
  frames: FrameSource;
  apInterface: string;
  /** An interface that exists, or the radio on which to add one. */
  source: { interface: string } | { phy: string };
}

export interface ClosableMonitor extends Monitor {
  /** Ends the capture and undoes what was done to the interface. */
  close(): Promise<void>;
}

export function createMonitor({ runner, frames, apInterface, source }: MonitorOptions): ClosableMonitor {
  const device =
    'phy' in source ? createdInterface(runner, source.phy) : borrowedInterface(runner, source.interface);
  const { name } = device;
  let opening: Promise<Capture> | undefined;

  const open = async (onBytes: (chunk: Uint8Array) => void): Promise<Capture> => {
    // While hostapd is stopped, its interface looks like an idle client.
    if (name === apInterface) throw inUseError(name, 'AP');
    await device.prepare();
    const interfaces = await listInterfaces(runner);
    const sharesApRadio =
      interfaceNamed(interfaces, name).phyIndex === interfaceNamed(interfaces, apInterface).phyIndex;
    const stream = await frames(name, onBytes);
    return {
      sharesApRadio,
      sampledShare: 1,
      drain: () => stream.drain(),
      droppedFrames: () => stream.droppedFrames(),
      ended: stream.ended,
      stop: () => stream.stop(),
    };
  };

  return {
    name,
    ...createReceiver(runner, name, 'phy' in source ? source.phy : undefined),
    tune: createTuner(runner, name),
    capture: (onBytes) => (opening = open(onBytes)),
    async close() {
      const stream = await opening?.catch(() => undefined);
      await stream?.stop();
      await device.release();
    },
  };
}
