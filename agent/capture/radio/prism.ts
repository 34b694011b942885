// The two headers of linux-wlan-ng, which older and vendor drivers still write. Either may come under Prism's link type.
import { frequencyOf } from '../../../models/radio/channel.ts';
import type { Frame } from '../frame.ts';
import { setLegacyRate } from './rate.ts';

const AVS_MAGIC = 0x802110;
const AVS_BYTES = 64;
const AVS_DBM = 2;
const AVS_SHORT_PREAMBLE = 1;

const PRISM_ITEMS_AT = 24;
const PRISM_ITEM_BYTES = 12;
const ITEM = { channel: 3, rssi: 4, signal: 6, rate: 8, transmitted: 9 } as const;

/** Returns false when the header is broken. */
export function readPrismOrAvs(frame: Frame): boolean {
  if (frame.end - frame.start < PRISM_ITEMS_AT) return false;
  frame.fcs = 'likely';
  return frame.view.getInt32(frame.start) >>> 8 === AVS_MAGIC ? readAvs(frame) : readPrism(frame);
}

function readAvs(frame: Frame): boolean {
  const { view, start } = frame;
  const length = view.getInt32(start + 4);
  if (length < AVS_BYTES || length > frame.end - start) return false;
  setChannel(frame, view.getInt32(start + 28));
  setLegacyRate(frame, Math.round(view.getUint16(start + 34) / 5));
  if (view.getInt32(start + 44) === AVS_DBM) frame.setSignal(view.getInt32(start + 48));
  frame.tx.shortPreamble = view.getInt32(start + 56) === AVS_SHORT_PREAMBLE;
  frame.start += length;
  return true;
}

function readPrism(frame: Frame): boolean {
  const { view, start } = frame;
  // The header is in its writer's byte order, and its length is small.
  const little = view.getUint16(start + 4) !== 0;
  const length = view.getInt32(start + 4, little);
  if (length < PRISM_ITEMS_AT || length > frame.end - start) return false;
  for (let at = start + PRISM_ITEMS_AT; at + PRISM_ITEM_BYTES <= start + length; at += PRISM_ITEM_BYTES) {
    const supplied = view.getUint16(at + 4) === 0;
    if (supplied) readItem(frame, view.getInt32(at, little), view.getInt32(at + 8, little));
  }
  frame.start += length;
  return true;
}

function readItem(frame: Frame, id: number, value: number): void {
  // Item 3 is 0x00030044 to some drivers and 0x00003041 to others.
  const item = (id & 0xff) === 0x44 ? id >> 16 : id >> 12;
  if (item === ITEM.channel) setChannel(frame, value);
  else if (item === ITEM.rate) setLegacyRate(frame, value & 0xffff);
  else if (item === ITEM.transmitted) frame.transmitted = value === 1;
  // Either may be in dBm or on a driver's own scale. Only dBm is negative.
  else if ((item === ITEM.rssi || item === ITEM.signal) && value < 0) frame.setSignal(value);
}

/** A channel number, MHz or kHz. */
function setChannel(frame: Frame, value: number): void {
  if (value <= 0) return;
  if (value < 256) frame.setFrequency(frequencyOf(value, value <= 14 ? '2.4' : '5'));
  else frame.setFrequency(value < 10_000 ? value : Math.round(value / 1000));
}
