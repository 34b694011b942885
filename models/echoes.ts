// A monitor decodes some frames of networks on neighbouring channels. Strategies work out for themselves what
// leaks from one channel into the next, so they would count such a network twice.
import type { Air, Traffic, Transmitter } from './air.ts';
import { sum } from './math/statistics.ts';
import { signalLevelOf } from './radio/signal-level.ts';

/** Drops the frames heard next to a network's channel, wherever that network was measured on its own. */
export function withoutEchoes(air: Air): Air {
  const measured = new Map(
    air.channels.map(({ frequencyMhz, traffic }) => [
      frequencyMhz,
      new Set(traffic?.transmitters.map(({ bssid }) => bssid)),
    ]),
  );
  const channels = air.channels.map((channel) => {
    const isEcho = ({ bssid, block }: Transmitter): boolean =>
      block.primaryMhz !== channel.frequencyMhz && measured.get(block.primaryMhz)?.has(bssid) === true;
    const { traffic } = channel;
    if (!traffic?.transmitters.some(isEcho)) return channel;
    return {
      ...channel,
      traffic: trafficOf(
        traffic.transmitters.filter((sender) => !isEcho(sender)),
        traffic,
      ),
    };
  });
  return { ...air, channels };
}

function trafficOf(transmitters: Transmitter[], heard: Traffic): Traffic {
  const audible = transmitters.filter(({ signalDbm }) => signalDbm !== null);
  const readings = sum(audible.map(({ transmissions }) => transmissions));
  const signalSumDbm = sum(audible.map(({ signalDbm, transmissions }) => signalDbm! * transmissions));
  const meanSignalDbm = readings > 0 ? signalSumDbm / readings : null;
  return {
    ...heard,
    airtimeShare: Math.min(1, sum(transmitters.map(({ airtimeShare }) => airtimeShare))),
    signalLevel: meanSignalDbm === null ? null : signalLevelOf(meanSignalDbm),
    meanSignalDbm,
    orphanAcks: sum(transmitters.map(({ orphanAcks }) => orphanAcks)),
    transmitters,
  };
}
