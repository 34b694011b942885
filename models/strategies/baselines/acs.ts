// hostapd's survey-based automatic channel selection (src/ap/acs.c): the least mean interference factor over
// the block, with overlapping channels weighed in and 1, 6 and 11 favoured. Its noise floor terms are left
// out, as they change a factor by less than a millionth at any noise floor under -60 dBm.
import { type ChannelEvidence, evidenceAt } from '../../air.ts';
import { sum } from '../../math/statistics.ts';
import type { Block } from '../../radio/block.ts';
import { bandOf, NON_OVERLAPPING_MHZ } from '../../radio/channel.ts';
import { percent } from '../../wording.ts';
import { othersBusyShare, ownShareIn } from '../occupancy.ts';
import { partsOf, rank, type Verdict } from '../ranking.ts';
import type { Situation, Strategy } from '../strategy.ts';
import { withoutSurvey } from './least-busy.ts';

const SAME_CHANNEL = [{ offsetMhz: 0, weight: 1 }];
const OVERLAPPING_CHANNELS = [
  { offsetMhz: -10, weight: 0.55 },
  { offsetMhz: -5, weight: 0.85 },
  ...SAME_CHANNEL,
  { offsetMhz: 5, weight: 0.85 },
  { offsetMhz: 10, weight: 0.55 },
];
const NON_OVERLAPPING_BIAS = 0.8;

export function createAcs(): Strategy {
  return { assess: (situation) => rank(situation, (block) => judge(block, situation)) };
}

function judge(block: Block, situation: Situation): Verdict {
  const factorAt = (frequencyMhz: number): number | null =>
    interferenceFactor(evidenceAt(situation.air, frequencyMhz), situation);
  const isMeasured = (frequencyMhz: number): boolean => factorAt(frequencyMhz) !== null;
  const parts = partsOf(block, situation, isMeasured);
  if (!parts.every(isMeasured)) return withoutSurvey(situation);

  const weighed = bandOf(block.primaryMhz) === '2.4' ? OVERLAPPING_CHANNELS : SAME_CHANNEL;
  const terms = parts.flatMap((partMhz) =>
    weighed.flatMap(({ offsetMhz, weight }) => {
      const factor = factorAt(partMhz + offsetMhz);
      return factor === null ? [] : [{ factor, weight }];
    }),
  );
  const meanFactor =
    sum(terms.map(({ factor, weight }) => factor * weight)) / sum(terms.map(({ weight }) => weight));
  const favoured = NON_OVERLAPPING_MHZ.includes(block.primaryMhz);
  const over = terms.length > 1 ? ` on average over ${terms.length} channels` : '';
  return {
    score: 1 - meanFactor * (favoured ? NON_OVERLAPPING_BIAS : 1),
    reason: `busy ${percent(meanFactor)} of the time${over}${favoured ? '; a fifth of that is forgiven on 1, 6 and 11' : ''}`,
  };
}

/** (busy − tx) / (active − tx). */
function interferenceFactor(evidence: ChannelEvidence | undefined, situation: Situation): number | null {
  if (!evidence) return null;
  const busyShare = othersBusyShare(evidence, situation);
  // hostapd surveys before its network starts. Dividing by what a running one leaves would make
  // the present channel look worse than an equal one, and the AP would hop between the two.
  if (busyShare === null || ownShareIn(evidence, situation) > 0) return busyShare;
  const listeningShare = 1 - (evidence.survey?.transmitShare ?? 0);
  return listeningShare > 0 ? Math.min(1, busyShare / listeningShare) : 0;
}
