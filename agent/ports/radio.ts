import type { Network } from '../../models/air.ts';
import type { RadioChannel } from '../../models/radio/candidates.ts';
import type { AccessPoint } from './access-point.ts';

/** Everything that one steered radio is made of, real or simulated. */
export interface Rig {
  /** The AP's interface, after its router's name if it is remote: "wlan0", "root@attic/phy0-ap0". */
  name: string;
  accessPoint: AccessPoint;
  radio: ApRadio;
  monitors: Monitor[];
  /** Releases all of it, and removes the interfaces that we created. */
  close(): Promise<void>;
}

interface Receiver {
  /** The channels that its regulatory list does not disable. */
  channels(): Promise<RadioChannel[]>;
  survey(): Promise<SurveyCounters[]>;
}

/** The radio that the AP itself runs on. */
export interface ApRadio extends Receiver {
  /** Leaves the channel for a moment. Returns the networks heard by this scan, not earlier ones. */
  scan(frequenciesMhz: readonly number[]): Promise<Network[]>;
  /** The channel of each AP interface of this radio, by the kernel's account. */
  interfaceFrequencies(): Promise<Record<string, number>>;
  /** Running totals over the present clients, in both directions. They fall when a client leaves. */
  clientTraffic(): Promise<{ bytes: number; airtimeUs: number }>;
}

export interface Monitor extends Receiver {
  name: string;
  /** Brings the interface up, creating it if it is ours, and streams pcap bytes. A chunk is only valid during the call. */
  capture(onBytes: (chunk: Uint8Array) => void): Promise<Capture>;
  tune(frequencyMhz: number): Promise<void>;
}

export interface Capture {
  /** A monitor on the AP's own radio hears the AP's channel and cannot be tuned. */
  sharesApRadio: boolean;
  /** The share of its listening time that the stream covers: 1, but for a simulated radio that samples the air. */
  sampledShare: number;
  /** Resolves when the frames heard so far have been delivered. */
  drain(): Promise<void>;
  /** Frames that the kernel dropped since the capture began. */
  droppedFrames(): number;
  /** Resolves, never rejects, with why the stream ended in plain words. */
  ended: Promise<string>;
  stop(): Promise<void>;
}

/** One block of `iw survey dump`, unchecked. Some drivers count from boot, and some clear on every read. */
export interface SurveyCounters {
  frequencyMhz: number;
  noiseDbm: number | null;
  activeMs: number | null;
  busyMs: number | null;
  transmitMs: number | null;
}
