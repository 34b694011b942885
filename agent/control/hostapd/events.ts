import { type Block, blocksAt, narrowBlock, type WidthMhz } from '../../../models/radio/block.ts';

/** By hostapd's `enum chan_width`. Of 80+80 only the primary half is named. */
const WIDTHS_MHZ: Record<number, WidthMhz> = { 2: 40, 3: 80, 4: 80, 5: 160, 10: 320 };

export interface HostapdEvent {
  name: string;
  /** The spectrum that it is about, if any. */
  block: Block | null;
}

/** Reads a line such as "<3>DFS-RADAR-DETECTED freq=5260 ht_enabled=0 chan_offset=0 chan_width=3 cf1=5290 cf2=0". */
export function parseEvent(line: string): HostapdEvent {
  const [name = '', ...words] = line.replace(/^<\d>/, '').trim().split(' ');
  const field = (key: string): number =>
    Number.parseInt(words.find((word) => word.startsWith(`${key}=`))?.slice(key.length + 1) ?? '', 10);
  const primaryMhz = field('freq');
  if (!(primaryMhz > 0 && primaryMhz < 100_000)) return { name, block: null };
  // Some drivers report radar by the centre alone, and not by a 20 MHz channel.
  const widthMhz = WIDTHS_MHZ[field('chan_width')] ?? 20;
  const block = [primaryMhz, primaryMhz - 10]
    .flatMap((frequencyMhz) => blocksAt(frequencyMhz, widthMhz))
    .find(({ centerMhz }) => centerMhz === field('cf1'));
  return { name, block: block ?? narrowBlock(primaryMhz) };
}
