// Least Congested Channel Scan: the channel with the fewest networks.
// It ignores their traffic, their strength, and networks on overlapping channels.
import { evidenceAt } from '../../air.ts';
import { counted } from '../../wording.ts';
import { networksByChannel } from '../occupancy.ts';
import { rankByWorstChannel, unmeasured } from '../ranking.ts';
import type { Strategy } from '../strategy.ts';

const NETWORKS_AT_HALF_SCORE = 4;

export function createLccs(): Strategy {
  return {
    assess(situation) {
      const networksOn = networksByChannel(situation.air);
      return rankByWorstChannel(situation, (frequencyMhz) => {
        if (!evidenceAt(situation.air, frequencyMhz)?.networks)
          return unmeasured('no beacons were listened for');
        const count = networksOn.get(frequencyMhz)?.length ?? 0;
        return {
          score: 1 / (1 + count / NETWORKS_AT_HALF_SCORE),
          reason: count === 0 ? 'no other network' : counted(count, 'other network'),
        };
      });
    },
  };
}
