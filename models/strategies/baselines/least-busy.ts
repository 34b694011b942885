// The channel on which the radio's carrier sense was least busy, our own network apart.
// It sees undecodable and non-Wi-Fi energy, but cannot tell one greedy neighbour from many.
import { evidenceAt } from '../../air.ts';
import { percent } from '../../wording.ts';
import { othersBusyShare } from '../occupancy.ts';
import { rankByWorstChannel, unmeasured, type Verdict } from '../ranking.ts';
import type { Situation, Strategy } from '../strategy.ts';

export function createLeastBusy(): Strategy {
  return {
    assess: (situation) =>
      rankByWorstChannel(situation, (frequencyMhz) => {
        const evidence = evidenceAt(situation.air, frequencyMhz);
        const busyShare = evidence ? othersBusyShare(evidence, situation) : null;
        if (busyShare === null) return withoutSurvey(situation);
        return { score: 1 - busyShare, reason: `others keep it busy ${percent(busyShare)} of the time` };
      }),
  };
}

export function withoutSurvey({ air }: Situation): Verdict {
  if (air.channels.some(({ survey }) => survey)) return unmeasured('busy time not measured');
  return unmeasured(
    'this strategy needs busy time from `iw survey dump`, and there is none: give analyze --survey, or choose another strategy',
  );
}
