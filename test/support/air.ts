// Builders of evidence, by channel number, for tests of strategies.
import { DEFAULT_CONFIG } from '../../agent/config/config.ts';
import { blockLabel, blocksAt } from '../../models/radio/block.ts';
import { frequencyOf } from '../../models/radio/channel.ts';
import { createStrategy } from '../../models/strategies/registry.ts';

export const mhz = (channel) => frequencyOf(channel, channel <= 14 ? '2.4' : '5');
export const block = (channel, widthMhz = 20) => blocksAt(mhz(channel), widthMhz)[0];

/** A channel on which we captured these neighbours: `{ share, signalDbm, widthMhz }`. */
export function captured(channel, ...neighbours) {
  const { networks, frequencyMhz } = scanned(channel, ...neighbours);
  const transmitters = networks.map(({ bssid, block, signalDbm }, index) => ({
    bssid,
    block,
    signalDbm,
    airtimeShare: neighbours[index].share,
    transmissions: 20_000 * neighbours[index].share,
    dataFrames: 20_000 * neighbours[index].share,
    dataAirtimeShare: neighbours[index].share,
    dataBytes: 30e6 * neighbours[index].share,
    retriedFrames: 0,
    missedFrames: 0,
    orphanAcks: 0,
  }));
  const meanSignalDbm = networks[0]?.signalDbm ?? null;
  const traffic = {
    listenedSeconds: 30,
    airtimeShare: neighbours.reduce((total, { share }) => total + share, 0),
    signalLevel: meanSignalDbm === null ? null : Math.min(1, (meanSignalDbm + 90) / 50),
    meanSignalDbm,
    frames: transmitters.reduce((total, { transmissions }) => total + transmissions, 0),
    damagedFrames: 0,
    orphanAcks: 0,
    transmitters,
  };
  return { frequencyMhz, traffic, survey: null, networks };
}

export function scanned(channel, ...neighbours) {
  const networks = neighbours.map(({ signalDbm = -55, widthMhz, load = null }, index) => ({
    bssid: `02:00:00:00:${channel.toString(16).padStart(2, '0')}:0${index}`,
    ssid: 'neighbour',
    block: block(channel, widthMhz),
    signalDbm,
    airtimeShare: null,
    beacons: null,
    load,
  }));
  return { frequencyMhz: mhz(channel), traffic: null, survey: null, networks };
}

export function surveyed(channel, busyShare, transmitShare = null) {
  const survey = { activeSeconds: 30, busyShare, transmitShare, noiseDbm: -95 };
  return { frequencyMhz: mhz(channel), traffic: null, survey, networks: null };
}

/** Adds busy time to captured or scanned evidence. */
export const withBusy = (evidence, busyShare) => ({ ...evidence, survey: surveyed(1, busyShare).survey });

export function situation(
  channels,
  { candidates = null, current = null, ownShare = null, widthMhz = 20 } = {},
) {
  const own = { airtimeShare: ownShare, throughputMbps: 8 * ownShare, transmitters: [], beacons: null };
  return {
    air: { channels, own: ownShare === null ? null : own },
    current: current && block(current, widthMhz),
    candidates:
      candidates?.map((channel) => block(channel, widthMhz)) ??
      channels.map(({ frequencyMhz }) => blocksAt(frequencyMhz, widthMhz)[0]),
  };
}

export function strategy(name, options = {}) {
  return createStrategy(name, {
    seed: 1,
    kajita: DEFAULT_CONFIG.kajita,
    iacs: DEFAULT_CONFIG.iacs,
    ...options,
  });
}

export const order = (assessments) => assessments.map(({ block }) => blockLabel(block));
export const at = (assessments, channel) =>
  assessments.find(({ block }) => block.primaryMhz === mhz(channel));
