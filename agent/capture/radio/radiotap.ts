import { ABSENT, type Frame, lowBits, NO_CHANNEL } from '../frame.ts';
import { aligned, Layout, type Offsets } from './radiotap-layout.ts';
import { EHT_COMMON_BYTES, readEht, readHe, readHt, readVht, USIG_BYTES } from './radiotap-rates.ts';
import { setHtRate, setLegacyRate } from './rate.ts';

const SHORTEST_HEADER_BYTES = 8;
const USIG_TLV = 33;
const EHT_TLV = 34;

/** The layouts last seen, by the low bits of their length: a driver uses a few, in turn. */
const layouts = Array.from({ length: 32 }, (): Layout | null => null);

/** Returns false when the header is broken. Radiotap is little-endian whatever its container is. */
export function readRadiotap(frame: Frame): boolean {
  const { view, start } = frame;
  if (frame.end - start < SHORTEST_HEADER_BYTES || view.getUint8(start) !== 0) return false;
  const length = view.getUint16(start + 2, true);
  if (length < SHORTEST_HEADER_BYTES || start + length > frame.wholeEnd) return false;
  // A short snap length can cut the header itself.
  const captured = Math.min(length, frame.end - start);
  const layout = (layouts[captured & 31] ??= new Layout());
  if (!layout.fits(view, start, captured) && !layout.walk(view, start, captured)) return false;
  readReception(frame, layout.offsets);
  readRate(frame, layout.offsets, start + captured);
  frame.start = start + length;
  return true;
}

function readReception(frame: Frame, offsets: Offsets): void {
  const { view, start } = frame;
  if (offsets.flags) {
    const flags = view.getUint8(start + offsets.flags);
    frame.tx.shortPreamble = (flags & 0x02) !== 0;
    if (flags & 0x10) frame.fcs = 'present';
    frame.padded = (flags & 0x20) !== 0;
    frame.flaggedBad = (flags & 0x40) !== 0;
  }
  if (offsets.channel) frame.setFrequency(view.getUint16(start + offsets.channel, true));
  if (offsets.extendedChannel && frame.frequencyMhz === NO_CHANNEL)
    frame.setFrequency(view.getUint16(start + offsets.extendedChannel + 4, true));
  if (offsets.signal) frame.setSignal(view.getInt8(start + offsets.signal));
  // Some drivers put every field in every header, and then the TX flags say nothing.
  if (offsets.txFlags) frame.transmitted = !offsets.signal || !offsets.rxFlags;
  if (offsets.radioTime) frame.radioTime = lowBits(view, start + offsets.radioTime);
  if (offsets.aggregate) readAggregate(frame, start + offsets.aggregate);
  if (offsets.emptyPsdu) frame.content = 'empty';
}

function readAggregate(frame: Frame, at: number): void {
  const flags = frame.view.getUint8(at + 4);
  frame.aggregateId = lowBits(frame.view, at);
  if ((flags & 0x03) === 0x03) frame.content = 'empty';
  // macOS marks the last subframe without saying that it knows.
  if (flags & 0x08) frame.subframe = 'last';
  else if (flags & 0x04) frame.subframe = 'not-last';
}

/** The newest PHY that the header describes wins. */
function readRate(frame: Frame, offsets: Offsets, end: number): void {
  const { start } = frame;
  if (offsets.rate) {
    const rate = frame.view.getUint8(start + offsets.rate);
    // The BSDs put an HT MCS here, with the top bit set.
    if (rate >= 0x80 && rate < 0x90) setHtRate(frame, rate & 0x7f, false, false);
    else setLegacyRate(frame, rate);
  }
  if (offsets.ht) readHt(frame, start + offsets.ht);
  if (offsets.vht) readVht(frame, start + offsets.vht);
  if (offsets.he) readHe(frame, start + offsets.he);
  if (offsets.tlvs) readTlvs(frame, start + offsets.tlvs, end);
}

function readTlvs(frame: Frame, first: number, end: number): void {
  const { view } = frame;
  let usigAt = ABSENT;
  let ehtAt = ABSENT;
  let ehtEnd = ABSENT;
  for (let at = first; at + 4 <= end;) {
    const type = view.getUint16(at, true);
    const length = view.getUint16(at + 2, true);
    if (at + 4 + length > end) break;
    if (type === USIG_TLV && length >= USIG_BYTES) usigAt = at + 4;
    if (type === EHT_TLV && length >= EHT_COMMON_BYTES) {
      ehtAt = at + 4;
      ehtEnd = ehtAt + length;
    }
    at += 4 + aligned(length, 4);
  }
  if (ehtAt !== ABSENT) readEht(frame, ehtAt, ehtEnd, usigAt);
}
