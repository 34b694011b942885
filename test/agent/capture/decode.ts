import { Decoder } from '../../../agent/capture/decoder.ts';
import { pcap } from '../../support/captures.mjs';

/** A copy of every frame, with its FCS checked. */
export function decode(capture: Uint8Array, chunkBytes = Infinity) {
  const frames = [];
  const decoder = new Decoder({
    fallbackMhz: null,
    ownMhz: null,
    add(frame, fcs) {
      if (frame.content === 'frame') fcs.verify(frame);
      frames.push({ ...frame, view: null, tx: { ...frame.tx } });
    },
  });
  for (let at = 0; at < capture.length; at += chunkBytes) decoder.push(capture.subarray(at, at + chunkBytes));
  return Object.assign(frames, { ending: decoder.ending });
}

export function decodePackets(packets: Buffer[], options = {}) {
  return decode(
    pcap(
      packets.map((packet, index) => [index / 1000, packet]),
      options,
    ),
  );
}
