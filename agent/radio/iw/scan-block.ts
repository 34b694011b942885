// The spectrum that a scanned network occupies, from its operation elements as iw prints them.
// An announcement that is no standard block gives way to the next narrower one.
import { type Block, blocksAt, narrowBlock, type WidthMhz } from '../../../models/radio/block.ts';
import { bandOf, frequencyOf } from '../../../models/radio/channel.ts';
import { numberOf, sections, valueOf } from './text.ts';

const ELEMENT = /^\s*(E?HT|VHT|HE) (operation|capabilities):/i;
const VHT_WIDTHS_MHZ: Record<number, WidthMhz> = { 1: 80, 2: 160, 3: 80 };

export function announcedBlock(primaryMhz: number, lines: readonly string[]): Block {
  const elements = sections(lines, ELEMENT).filter(({ heading }) => /operation/i.test(heading[2]!));
  const operation = (mode: string): string[] =>
    elements.find(({ heading }) => heading[1] === mode)?.lines ?? [];
  return (
    heBlock(primaryMhz, operation('EHT')) ??
    heBlock(primaryMhz, operation('HE')) ??
    vhtBlock(primaryMhz, operation('VHT')) ??
    htBlock(primaryMhz, operation('HT')) ??
    narrowBlock(primaryMhz)
  );
}

/** The EHT element is printed in the same words as HE's for 6 GHz. */
function heBlock(primaryMhz: number, lines: readonly string[]): Block | undefined {
  const width = /\b(20|40|80|160|320) MHz$/.exec(valueOf(lines, 'Channel Width:') ?? '')?.[1];
  if (!width) return undefined;
  const segments = [0, 1].map((index) => numberOf(lines, `Center Frequency Segment ${index}:`));
  return (
    centredBlock(primaryMhz, Number(width) as WidthMhz, segments) ?? centredBlock(primaryMhz, 80, segments)
  );
}

/** Since 802.11-2016, 160 MHz is announced as 80 with a second segment. Of 80+80 only the primary half counts. */
function vhtBlock(primaryMhz: number, lines: readonly string[]): Block | undefined {
  const widthMhz = VHT_WIDTHS_MHZ[numberOf(lines, 'channel width:') ?? 0];
  if (!widthMhz) return undefined;
  const [first = null, second = null] = [1, 2].map((index) =>
    numberOf(lines, `center freq segment ${index}:`),
  );
  return centredBlock(primaryMhz, 160, [second]) ?? centredBlock(primaryMhz, widthMhz, [first]);
}

function htBlock(primaryMhz: number, lines: readonly string[]): Block | undefined {
  const side = valueOf(lines, 'secondary channel offset:');
  if ((side !== 'above' && side !== 'below') || valueOf(lines, 'STA channel width:') === '20 MHz')
    return undefined;
  return blocksAt(primaryMhz, 40).find(({ centerMhz }) => centerMhz > primaryMhz === (side === 'above'));
}

function centredBlock(
  primaryMhz: number,
  widthMhz: WidthMhz,
  centerChannels: readonly (number | null)[],
): Block | undefined {
  return blocksAt(primaryMhz, widthMhz).find(({ centerMhz }) =>
    centerChannels.some((channel) => channel && frequencyOf(channel, bandOf(primaryMhz)) === centerMhz),
  );
}
