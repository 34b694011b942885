// A channel drawn by lot among those measured. Each channel's lot is drawn once and survives a restart,
// so the AP moves to the winner and stays there.
import { evidenceAt } from '../../air.ts';
import { Random } from '../../math/random.ts';
import type { Block } from '../../radio/block.ts';
import { rank, unmeasured } from '../ranking.ts';
import type { Strategy, StrategyOptions } from '../strategy.ts';

export function createRandom(options: StrategyOptions): Strategy {
  const seed = options.memory?.seed ?? options.seed;
  const lotOf = ({ primaryMhz }: Block): number => new Random(primaryMhz * 2 ** 32 + (seed >>> 0)).next();
  return {
    memory: () => ({ seed }),
    assess(situation) {
      const measured = situation.candidates.filter(({ primaryMhz }) => {
        const evidence = evidenceAt(situation.air, primaryMhz);
        return evidence?.traffic ?? evidence?.survey ?? evidence?.networks;
      });
      const winningLot = Math.max(...measured.map(lotOf));
      return rank(situation, (block) => {
        if (!measured.includes(block)) return unmeasured();
        return lotOf(block) === winningLot
          ? { score: 1, reason: 'drawn by lot, whatever its traffic' }
          : { score: 0, reason: 'not drawn' };
      });
    },
  };
}
