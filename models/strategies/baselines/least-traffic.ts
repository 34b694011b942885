// Least Traffic Channel, Kajita's two baselines: the least airtime on the channel itself (SC),
// or on it and the three channels to either side (AC). Both ignore how strong the traffic is.
import { sum } from '../../math/statistics.ts';
import { percent } from '../../wording.ts';
import { occupancies } from '../occupancy.ts';
import { channelsAround, rankByWorstChannel, unmeasured } from '../ranking.ts';
import type { Strategy } from '../strategy.ts';

const withinThree = channelsAround(3);
const NO_AIRTIME = unmeasured('airtime not measured');

export function createLeastTrafficSingle(): Strategy {
  return {
    assess(situation) {
      const occupancy = occupancies(situation);
      return rankByWorstChannel(situation, (frequencyMhz) => {
        const here = occupancy.get(frequencyMhz);
        if (!here?.source) return NO_AIRTIME;
        return {
          score: 1 - here.airtimeShare,
          reason: `others use ${percent(here.airtimeShare)} of the air, by ${here.source}`,
        };
      });
    },
  };
}

export function createLeastTrafficAdjacent(): Strategy {
  return {
    assess(situation) {
      const occupancy = occupancies(situation);
      return rankByWorstChannel(situation, (frequencyMhz) => {
        const here = occupancy.get(frequencyMhz);
        if (!here?.source) return NO_AIRTIME;
        const [, ...adjacent] = withinThree(frequencyMhz);
        const adjacentShare = sum(adjacent.map((otherMhz) => occupancy.get(otherMhz)?.airtimeShare ?? 0));
        const nearby =
          adjacent.length > 0 ? `, and ${percent(adjacentShare)} in all on overlapping channels` : '';
        return {
          score: 1 / (1 + here.airtimeShare + adjacentShare),
          reason: `others use ${percent(here.airtimeShare)} of the air, by ${here.source}${nearby}`,
        };
      });
    },
  };
}
