import type { Air } from '../../models/air.ts';
import { type Block, narrowBlock } from '../../models/radio/block.ts';
import { worldChannels } from '../../models/radio/candidates.ts';
import { bandOf } from '../../models/radio/channel.ts';
import type { Rig } from '../ports/radio.ts';

/** Where the AP was: at `givenMhz`, or where its frames say, or failing both where the monitor listened longest. */
export function recordedBlock(
  { own, channels }: Air,
  givenMhz: number | null,
): { block: Block; guessed: boolean } {
  const [announced] = (own?.transmitters ?? [])
    .map(({ block }) => block)
    .filter(({ primaryMhz }) => givenMhz === null || primaryMhz === givenMhz)
    .sort((a, b) => b.widthMhz - a.widthMhz);
  if (announced) return { block: announced, guessed: false };
  const [longest] = channels.toSorted(
    (a, b) => (b.traffic?.listenedSeconds ?? 0) - (a.traffic?.listenedSeconds ?? 0),
  );
  return { block: narrowBlock(givenMhz ?? longest!.frequencyMhz), guessed: givenMhz === null };
}

/** The AP of a recording: it stays where it was. */
export function recordedRig(block: Block, ownBssids: readonly string[]): Rig {
  // A recording does not say who is associated, so each network is taken to have a client.
  const bsses = ownBssids.map((bssid) => ({ interface: bssid, bssid, clients: 1 }));
  const refuse = (): Promise<never> => Promise.reject(new Error('A recording has no radio.'));
  const close = (): Promise<void> => Promise.resolve();
  return {
    name: 'replay',
    accessPoint: {
      status: () => Promise.resolve({ state: 'enabled', block, modes: [], bsses, canAnnounce: null }),
      switchTo: refuse,
      restartOn: refuse,
      onRadar: () => undefined,
      close,
    },
    radio: {
      channels: () => Promise.resolve(worldChannels(bandOf(block.primaryMhz))),
      survey: refuse,
      scan: refuse,
      interfaceFrequencies: refuse,
      clientTraffic: refuse,
    },
    monitors: [],
    close,
  };
}
