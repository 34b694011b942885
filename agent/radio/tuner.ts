// A monitor decodes only frames that fit its width, so each channel is tuned as wide as the radio allows.
import { blocksAt } from '../../models/radio/block.ts';
import { bandOf } from '../../models/radio/channel.ts';
import type { Runner } from '../ports/runner.ts';
import { iw, Refusal } from './iw/iw.ts';

const EBUSY = 16;
const ENODEV = 19;

export function createTuner(runner: Runner, name: string): (frequencyMhz: number) => Promise<void> {
  const accepted = new Map<number, string[]>();
  return async (frequencyMhz) => {
    const known = accepted.get(frequencyMhz);
    accepted.delete(frequencyMhz);
    const widths = known ? [known] : widestFirst(frequencyMhz);
    for (const width of widths) {
      try {
        await iw(runner, ['dev', name, 'set', 'freq', String(frequencyMhz), ...width]);
        accepted.set(frequencyMhz, width);
        return;
      } catch (error) {
        if (!(error instanceof Refusal) || error.errno === ENODEV) throw error;
        if (error.errno === EBUSY) {
          throw new Error(
            `${name} cannot be tuned while it is down or another interface of its radio is up. Take the others down, and keep NetworkManager and wpa_supplicant off that radio.`,
            { cause: error },
          );
        }
        if (width === widths.at(-1)) throw error;
      }
    }
  };
}

/** As iw's arguments. In 2.4 GHz nothing tells on which side a neighbour's second 20 MHz lie. */
function widestFirst(frequencyMhz: number): string[][] {
  const wide = bandOf(frequencyMhz) === '2.4' ? [] : ([160, 80, 40] as const);
  const blocks = wide.flatMap((widthMhz) => blocksAt(frequencyMhz, widthMhz));
  return [...blocks.map(({ widthMhz, centerMhz }) => [`${widthMhz}`, `${centerMhz}`]), ['HT20'], ['NOHT']];
}
