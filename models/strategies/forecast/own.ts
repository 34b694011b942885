// Our own network: the load that follows us to any channel, and how it sounds to our monitors.
import { evidenceAt, type Transmitter } from '../../air.ts';
import { clamp, sum } from '../../math/statistics.ts';
import type { Situation } from '../strategy.ts';
import { logBurstOf, sentShare } from './neighbours.ts';

export interface Own {
  measured: boolean;
  airtimeShare: number;
  throughputMbps: number;
  /** How busy our channel is, with us; 0 without a survey. */
  homeBusyShare: number;
  senders: { signalDbm: number; airtimeShare: number }[];
  /** The rest is from frames, and takes a usual value without them. */
  detailed: boolean;
  clientDbm: number;
  /** The SINR that our data needs, judged by its rate. */
  requiredSinrDb: number;
  /** The share of our data that the loudest sender, the AP, sends. */
  downlinkShare: number;
  retryShare: number;
  logBurst: number;
}

/** A radio reports no signal for what it sends itself. */
const AP_DBM = -20;
const USUAL_CLIENT_DBM = -48;
const USUAL_SINR_DB = 13;
/** Less data than this tells little about our links. */
const FEWEST_DATA_FRAMES = 5;

export function describeOwn({ air, current }: Situation): Own {
  const home = current ? evidenceAt(air, current.primaryMhz) : undefined;
  const transmitShare = home?.survey?.transmitShare ?? 0;
  const transmitters = air.own?.transmitters ?? [];
  const heardShare = air.own?.airtimeShare ?? 0;
  const missedShare = sum(transmitters.map((sender) => Math.max(0, sentShare(sender) - sender.airtimeShare)));
  const airtimeShare = clamp(heardShare + missedShare, transmitShare, 1);
  const senders = transmitters.map((sender) => ({
    signalDbm: sender.signalDbm ?? AP_DBM,
    airtimeShare: sentShare(sender),
  }));
  return {
    measured: air.own !== null,
    airtimeShare,
    throughputMbps:
      (air.own?.throughputMbps ?? 0) * (1 + missedShare / Math.max(missedShare, heardShare, 1e-6)),
    homeBusyShare: home?.survey?.busyShare ?? 0,
    senders: senders.length > 0 ? senders : [{ signalDbm: USUAL_CLIENT_DBM, airtimeShare }],
    ...describeLinks(transmitters, home?.traffic?.listenedSeconds, current?.widthMhz ?? 20),
  };
}

/** Stands in for a load that nobody measured: a video stream or two on a middling link. */
export function trialLoad(widthMhz: number): Own {
  return {
    measured: false,
    airtimeShare: 0.3,
    throughputMbps: (15 * widthMhz) / 20,
    homeBusyShare: 0,
    senders: [],
    ...USUAL_LINKS,
  };
}

type Links = Omit<Own, 'measured' | 'airtimeShare' | 'throughputMbps' | 'homeBusyShare' | 'senders'>;

const USUAL_LINKS: Links = {
  detailed: false,
  clientDbm: USUAL_CLIENT_DBM,
  requiredSinrDb: USUAL_SINR_DB,
  downlinkShare: 0.5,
  retryShare: 0,
  logBurst: 0,
};

function describeLinks(senders: Transmitter[], listenedSeconds: number | undefined, widthMhz: number): Links {
  const total = (of: (sender: Transmitter) => number): number => sum(senders.map(of));
  const dataFrames = total((sender) => sender.dataFrames);
  const dataShare = total((sender) => sender.dataAirtimeShare);
  if (!listenedSeconds || dataFrames < FEWEST_DATA_FRAMES || dataShare <= 0) return USUAL_LINKS;
  const dbmOf = (sender: Transmitter): number => sender.signalDbm ?? AP_DBM;
  const [ap, ...clients] = senders.toSorted((a, b) => dbmOf(b) - dbmOf(a));
  const busiestClient = clients.toSorted((a, b) => b.airtimeShare - a.airtimeShare)[0];
  const bitsPerHertz =
    (8 * total((sender) => sender.dataBytes)) / (dataShare * listenedSeconds * 1e6 * widthMhz);
  return {
    detailed: true,
    clientDbm: clamp(busiestClient ? dbmOf(busiestClient) : USUAL_CLIENT_DBM, -80, -25),
    // A line through the rates from 6 Mb/s, which needs 4 dB, to 54 Mb/s, which needs 22.
    requiredSinrDb: clamp(13 + 5.7 * Math.log2(bitsPerHertz), 4, 32),
    downlinkShare: ap!.dataAirtimeShare / dataShare,
    retryShare: Math.min(1, total((sender) => sender.retriedFrames) / dataFrames),
    logBurst: total((sender) => sender.dataAirtimeShare * logBurstOf(sender, listenedSeconds)) / dataShare,
  };
}
