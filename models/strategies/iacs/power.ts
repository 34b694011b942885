// One window's interference power on a 20 MHz channel. The paper's channels do not overlap; here a source counts
// in full on every channel that it overlaps, since one that cannot be decoded and waited for does no less harm.
import { type Air, type ChannelEvidence, evidenceAt } from '../../air.ts';
import type { Block } from '../../radio/block.ts';
import { overlapsChannel } from '../../radio/mask.ts';
import { fromDb } from '../../radio/power.ts';
import { allNetworks, occupancies } from '../occupancy.ts';
import type { Situation, StrategyOptions } from '../strategy.ts';

interface Source {
  block: Block;
  powerMw: number;
}

/** For a sender that was decoded without a signal reading. */
const ASSUMED_SIGNAL_DBM = -70;
/** What a network that was only scanned is taken to send at least: its beacons. */
const LEAST_AIRTIME_SHARE = 0.01;

/** The meter gives null for a channel that nobody captured or scanned. */
export function powerMeter(
  situation: Situation,
  kind: StrategyOptions['iacs']['power'],
): (frequencyMhz: number) => number | null {
  const sources = kind === 'beacon' ? beaconSources(situation.air) : trafficSources(situation);
  return (frequencyMhz) => {
    const evidence = evidenceAt(situation.air, frequencyMhz);
    if (!evidence?.networks && !(kind === 'co-channel' && evidence?.traffic)) return null;
    return sources.reduce(
      (total, { block, powerMw }) => total + (overlapsChannel(block, frequencyMhz) ? powerMw : 0),
      0,
    );
  };
}

function beaconSources(air: Air): Source[] {
  return allNetworks(air).map(({ block, signalDbm }) => ({ block, powerMw: milliwatts(signalDbm) }));
}

/** Power averaged over time. Where only a scan looked, the networks found share the channel's airtime equally. */
function trafficSources(situation: Situation): Source[] {
  const occupancy = occupancies(situation);
  const scanned = ({ frequencyMhz, networks }: ChannelEvidence): Source[] =>
    (networks ?? []).map(({ block, signalDbm }, _, all) => {
      const share = (occupancy.get(frequencyMhz)?.airtimeShare ?? 0) / all.length;
      return { block, powerMw: milliwatts(signalDbm) * Math.max(LEAST_AIRTIME_SHARE, share) };
    });
  return situation.air.channels.flatMap(
    (evidence) =>
      evidence.traffic?.transmitters.map(({ block, signalDbm, airtimeShare }) => ({
        block,
        powerMw: milliwatts(signalDbm) * airtimeShare,
      })) ?? scanned(evidence),
  );
}

function milliwatts(signalDbm: number | null): number {
  return fromDb(signalDbm ?? ASSUMED_SIGNAL_DBM);
}
