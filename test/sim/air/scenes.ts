import { narrowBlock } from '../../../models/radio/block.ts';
import { frequencyOf } from '../../../models/radio/channel.ts';
import type { SceneNetwork } from '../../../sim/air/scene.ts';

/** An AP at `x` with one client 10 m away that saturates the uplink, but for what `fields` says. */
export function pair(
  id: number,
  channel: number,
  x: number,
  fields: Partial<SceneNetwork> = {},
): SceneNetwork {
  return {
    bssid: `02:00:00:00:00:${id.toString(16).padStart(2, '0')}`,
    ssid: `net-${id}`,
    block: narrowBlock(frequencyOf(channel, channel > 14 ? '5' : '2.4')),
    ap: { x, y: 0 },
    clients: [{ x, y: 10 }],
    uplinkMbps: 9,
    downlinkMbps: 0,
    ...fields,
  };
}
