// The link layers that can lie between a record's start and its 802.11 header.
import { InputError } from '../../../models/errors.ts';
import { ABSENT, type Frame } from '../frame.ts';
import { readPpi } from './ppi.ts';
import { readPrismOrAvs } from './prism.ts';
import { readRadiotap } from './radiotap.ts';

const ETHERNET = 1;
const BARE = 105;
const COOKED = 113;
const PRISM = 119;
const RADIOTAP = 127;
const AVS = 163;
const PPI = 192;
const COOKED_2 = 276;

/** Linux's hardware types, as a cooked header gives them. */
const LINK_OF_HARDWARE = new Map([
  [801, BARE],
  [802, PRISM],
  [803, RADIOTAP],
]);

export const MONITOR_MODE_CURE =
  'record on a radio in monitor mode, with "tcpdump -i mon0 -y IEEE802_11_RADIO -w FILE"';

export function checkLinkType(linkType: number): void {
  if ([BARE, COOKED, PRISM, RADIOTAP, AVS, PPI, COOKED_2].includes(linkType)) return;
  const content = linkType === ETHERNET ? 'Ethernet frames' : `frames of link type ${linkType}`;
  throw new InputError(`This capture holds ${content}, not 802.11: ${MONITOR_MODE_CURE}.`);
}

/** Moves `frame.start` to the 802.11 header and notes what the radio said, or sets `frame.content` to why not. */
export function readLink(frame: Frame, outerType: number): void {
  const linkType = outerType === RADIOTAP ? outerType : unwrap(frame, outerType);
  let readable = linkType !== ABSENT;
  if (linkType === RADIOTAP) readable = readRadiotap(frame);
  else if (linkType === PRISM || linkType === AVS) readable = readPrismOrAvs(frame);
  else if (linkType !== BARE) frame.content = 'foreign';
  if (!readable) frame.content = 'unreadable';
}

/** The link type inside a header that can carry any, or ABSENT when that header is broken. */
function unwrap(frame: Frame, linkType: number): number {
  if (linkType === PPI) return readPpi(frame);
  if (linkType === COOKED) return readCooked(frame, 16, 2);
  return linkType === COOKED_2 ? readCooked(frame, 20, 8) : linkType;
}

function readCooked(frame: Frame, headerBytes: number, hardwareAt: number): number {
  if (frame.end - frame.start < headerBytes) return ABSENT;
  const hardware = frame.view.getUint16(frame.start + hardwareAt);
  frame.start += headerBytes;
  return LINK_OF_HARDWARE.get(hardware) ?? ETHERNET;
}
