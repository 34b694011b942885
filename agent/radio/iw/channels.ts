import type { WidthMhz } from '../../../models/radio/block.ts';
import type { RadioChannel } from '../../../models/radio/candidates.ts';
import { bandOf, isChannelFrequency } from '../../../models/radio/channel.ts';
import { sections, valueOf } from './text.ts';

const WIDEST_FIRST: [string, WidthMhz][] = [
  ['VHT160', 160],
  ['VHT80', 80],
  ['HT40', 40],
];

/** Reads `iw phy PHY channels`, without the disabled ones and those that are no standard 20 MHz channel. */
export function parseChannels(text: string): RadioChannel[] {
  const channels = new Map<number, RadioChannel>();
  for (const { heading, lines } of sections(text, /^\s*\* (\d+)(?:\.0)? MHz(.*)/)) {
    const frequencyMhz = Number(heading[1]);
    if (heading[2]!.includes('disabled') || !isChannelFrequency(frequencyMhz)) continue;
    const needsRadarCheck = valueOf(lines, 'Radar detection') !== null;
    channels.set(frequencyMhz, {
      frequencyMhz,
      // On a radar channel "No IR" only holds until the check has passed.
      mayTransmit: needsRadarCheck
        ? !valueOf(lines, 'DFS state:')?.startsWith('unavailable')
        : valueOf(lines, 'No IR') === null,
      needsRadarCheck,
      ...widthLimits(frequencyMhz, valueOf(lines, 'Channel widths:') ?? ''),
    });
  }
  return [...channels.values()];
}

function widthLimits(
  frequencyMhz: number,
  widths: string,
): Pick<RadioChannel, 'maxWidthMhz' | 'secondaryOffsets'> {
  // iw derives the widths from HT and VHT capabilities, which 6 GHz has none of: there it always says 20 MHz.
  if (bandOf(frequencyMhz) === '6') return { maxWidthMhz: 320, secondaryOffsets: [-1, 1] };
  return {
    maxWidthMhz: WIDEST_FIRST.find(([name]) => widths.includes(name))?.[1] ?? 20,
    secondaryOffsets: ([-1, 1] as const).filter((offset) => widths.includes(offset < 0 ? 'HT40-' : 'HT40+')),
  };
}
