// A monitor decodes some frames of networks on neighbouring channels. Strategies work out for themselves what
// leaks from one channel into the next, so they would count such a network twice.
import type { Air, Transmitter } from './air.ts';
import { trafficTotals } from './traffic.ts';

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
    const kept = traffic.transmitters.filter((sender) => !isEcho(sender));
    const totals = trafficTotals(kept, ({ transmissions }) => transmissions);
    return { ...channel, traffic: { ...traffic, ...totals } };
  });
  return { ...air, channels };
}
