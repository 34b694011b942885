// Least Traffic Channel, Kajita's two baselines: the least airtime on the channel itself (SC),
// or on it and the three channels to either side (AC). Both ignore how strong the traffic is.
import { sum } from '../../math/statistics.ts';
import { percent } from '../../wording.ts';
import { occupancies } from '../occupancy.ts';
import { channelsAround, rankByWorstChannel, unmeasured } from '../ranking.ts';
import type { Strategy } from '../strategy.ts';

export function createLeastTrafficSingle(): Strategy {
  return leastTraffic(0, (share) => 1 - share);
}

export function createLeastTrafficAdjacent(): Strategy {
  return leastTraffic(3, (share) => 1 / (1 + share));
}

function leastTraffic(maxDistance: number, scoreOf: (totalShare: number) => number): Strategy {
  const withinReach = channelsAround(maxDistance);
  return {
    assess(situation) {
      const occupancy = occupancies(situation);
      return rankByWorstChannel(situation, (frequencyMhz) => {
        const [here, ...adjacent] = withinReach(frequencyMhz).map((otherMhz) => occupancy.get(otherMhz));
        if (!here?.source) return unmeasured('airtime not measured');
        const adjacentShare = sum(adjacent.map((entry) => entry?.airtimeShare ?? 0));
        const nearby = adjacentShare > 0 ? `, and ${percent(adjacentShare)} in all nearby` : '';
        return {
          score: scoreOf(here.airtimeShare + adjacentShare),
          reason: `others use ${percent(here.airtimeShare)} of the air, by ${here.source}${nearby}`,
        };
      });
    },
  };
}
