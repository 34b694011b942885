// Per-Packet Information, the header of AirPcap and Kismet: a list of typed fields.
import { ABSENT, type Frame, lowBits } from '../frame.ts';
import { aligned } from './radiotap-layout.ts';
import { setHtRate, setLegacyRate } from './rate.ts';

const HEADER_BYTES = 8;
const COMMON = 2;
const HT_MAC = 3;
const HT_MAC_AND_PHY = 4;

/** Returns the link type of what follows, or ABSENT when the header is broken. */
export function readPpi(frame: Frame): number {
  const { view, start } = frame;
  if (frame.end - start < HEADER_BYTES || view.getUint8(start) !== 0) return ABSENT;
  const end = start + view.getUint16(start + 2, true);
  if (end < start + HEADER_BYTES || end > frame.end) return ABSENT;
  const alignment = view.getUint8(start + 1) & 1 ? 4 : 1;
  for (let at = start + HEADER_BYTES; at + 4 <= end;) {
    const type = view.getUint16(at, true);
    const length = view.getUint16(at + 2, true);
    if (at + 4 + length > end) break;
    if (type === COMMON && length >= 20) readCommon(frame, at + 4);
    if ((type === HT_MAC || type === HT_MAC_AND_PHY) && length >= 12)
      readHt(frame, at + 4, type === HT_MAC_AND_PHY);
    at += 4 + aligned(length, alignment);
  }
  frame.start = end;
  return view.getUint16(start + 4, true);
}

function readCommon(frame: Frame, at: number): void {
  const { view } = frame;
  const flags = view.getUint16(at + 8, true);
  if (flags & 0x01) frame.fcs = 'present';
  // A bad FCS, or an error in the PHY.
  frame.flaggedBad = (flags & 0x0c) !== 0;
  if (frame.rateAssumed) setLegacyRate(frame, view.getUint16(at + 10, true));
  frame.setFrequency(view.getUint16(at + 12, true));
  frame.setSignal(view.getInt8(at + 18));
}

function readHt(frame: Frame, at: number, hasMcs: boolean): void {
  const { view } = frame;
  const flags = view.getUint8(at);
  if (flags & 0x10) frame.aggregateId = lowBits(view, at + 4);
  if (hasMcs && setHtRate(frame, view.getUint8(at + 9), (flags & 0x02) !== 0, (flags & 0x04) !== 0)) {
    frame.tx.greenfield = (flags & 0x01) !== 0;
  }
}
