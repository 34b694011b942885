import { ABSENT, type Frame, NO_SIGNAL } from '../../capture/frame.ts';
import type { Beacon } from '../../capture/mac/beacon.ts';
import type { WidthMhz } from '../../../models/radio/block.ts';

/** Addresses are kept as two halves of 24 bits, which V8 stores and compares without allocating. */
export function addressHalf(frame: Frame, offset: number): number {
  // The byte before is read along, and masked off.
  return frame.view.getInt32(frame.start + offset - 1) & 0xffffff;
}

/** Added to the high half of an address, it stands for the unknown station that answers that address. */
export const PARTNER_OF = 1 << 24;

/** What one address did on one receive frequency during one window. */
export class Station {
  /** The next in its bucket of the table. */
  next: Station | null = null;
  /** Whom it last exchanged data or control frames with. */
  peer: Station | null = null;
  bssidHigh = ABSENT;
  bssidLow = ABSENT;
  /** The capturing radio itself. */
  local = false;

  frames = 0;
  damagedFrames = 0;
  transmissions = 0;
  airtimeUs = 0;
  /** The part of `airtimeUs` that was wider than 20 MHz, and how wide it last was. */
  wideAirtimeUs = 0;
  widthMhz: WidthMhz = 20;
  signalSumDbm = 0;
  signalReadings = 0;
  orphanAcks = 0;

  dataFrames = 0;
  dataAirtimeUs = 0;
  dataBytes = 0;
  /** Payload, without repeats. */
  freshBytes = 0;
  retriedFrames = 0;
  missedFrames = 0;
  /** Missed during a silence of the whole channel, when the monitor may have been elsewhere. */
  missedInSilence = 0;
  /** See sequence.ts. */
  sequences: number[] | null = null;
  framesSinceData = 0;

  beacon: Beacon | null = null;
  beacons = 0;
  beaconSignalSumDbm = 0;
  beaconSignalReadings = 0;

  constructor(
    readonly high: number,
    readonly low: number,
    readonly frequencyMhz: number,
  ) {}

  /** As one number. A partner has the address of the station that it answers. */
  get address(): number {
    return (this.high % PARTNER_OF) * 2 ** 24 + this.low;
  }

  get bssid(): number | null {
    return this.bssidHigh === ABSENT ? null : this.bssidHigh * 2 ** 24 + this.bssidLow;
  }

  joinNetworkOf(accessPoint: Station): void {
    this.bssidHigh = accessPoint.high;
    this.bssidLow = accessPoint.low;
  }

  addAirtime(frame: Frame): void {
    this.frames++;
    this.airtimeUs += frame.airtimeUs;
    if (!frame.continuesPpdu) this.transmissions++;
    if (frame.tx.widthMhz > 20) {
      this.wideAirtimeUs += frame.airtimeUs;
      this.widthMhz = frame.tx.widthMhz;
    }
  }

  addSignal(frame: Frame): void {
    // Radios that mark an aggregate's last subframe measure only that one, and put noise in the others.
    if (frame.signalDbm === NO_SIGNAL || frame.transmitted || frame.subframe === 'not-last') return;
    this.signalSumDbm += frame.signalDbm;
    this.signalReadings++;
  }

  absorb(other: Station): void {
    for (const counter of COUNTERS) this[counter] += other[counter];
    if (other.widthMhz > this.widthMhz) this.widthMhz = other.widthMhz;
  }
}

const COUNTERS = [
  'frames',
  'damagedFrames',
  'transmissions',
  'airtimeUs',
  'wideAirtimeUs',
  'signalSumDbm',
  'signalReadings',
  'orphanAcks',
  'dataFrames',
  'dataAirtimeUs',
  'dataBytes',
  'freshBytes',
  'retriedFrames',
  'missedFrames',
  'missedInSilence',
] as const;
