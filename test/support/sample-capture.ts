import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { block } from './openwrt.ts';
import { simulate } from '../../sim/air/simulate.ts';

/** Writes two seconds of one busy network on channel 1. Returns the arguments that analyze it. */
export function analyzeSample(folder: string, ssid = 'next door') {
  const network = { bssid: '02:00:00:00:00:07', ssid, block: block(2412), uplinkMbps: 0, downlinkMbps: 10 };
  const { monitors } = simulate({
    seed: 1,
    seconds: 2,
    networks: [{ ...network, ap: { x: 0, y: 0 }, clients: [{ x: 5, y: 0 }] }],
    monitors: [{ frequencyMhz: 2412, position: { x: 8, y: 0 } }],
  });
  const path = join(folder, 'sample.pcap');
  writeFileSync(path, monitors[0].pcap);
  return ['analyze', path, '--channels', '1,11', '--listened', '1,11'];
}
