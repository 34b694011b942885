// Interference-aware channel segregation (Sugai et al.): filter each channel's interference power over the
// windows, and take the least. It is slow to forget, and by beacon power it is blind to how busy a neighbour is.
import { clamp } from '../../math/statistics.ts';
import { fromDb, toDb } from '../../radio/power.ts';
import { rankByWorstChannel, unmeasured, type Verdict } from '../ranking.ts';
import type { Strategy, StrategyMemory, StrategyOptions } from '../strategy.ts';
import { PowerFilter } from './filter.ts';
import { powerMeter } from './power.ts';

const NOISE_DBM = -95;
/** From a score of 1 to 0, so that 8 dB is worth a switch. */
const SCORE_SPAN_DB = 80;

export function createIacs({ iacs: { power, beta }, memory = {} }: StrategyOptions): Strategy {
  // The kind of power is in the key, so that the memory of one kind is never read as the other.
  const meanKey = (frequencyMhz: number): string => `${frequencyMhz}.${power}.mw`;
  const weightKey = (frequencyMhz: number): string => `${frequencyMhz}.${power}.weight`;
  const state: StrategyMemory = { ...memory };

  function filtered(frequencyMhz: number, powerMw: number): number {
    const filter = new PowerFilter(beta);
    const [meanMw = NaN, weight = NaN] = [state[meanKey(frequencyMhz)], state[weightKey(frequencyMhz)]];
    if (Number.isFinite(meanMw) && meanMw >= 0 && weight > 0 && weight <= 1) {
      Object.assign(filter, { meanMw, weight });
    }
    filter.update(powerMw);
    state[meanKey(frequencyMhz)] = filter.meanMw;
    state[weightKey(frequencyMhz)] = filter.weight;
    return filter.meanMw;
  }

  return {
    memory: () => ({ ...state }),
    assess(situation) {
      const powerAt = powerMeter(situation, power);
      const meansMw = new Map<number, number>();
      for (const { frequencyMhz } of situation.air.channels) {
        const powerMw = powerAt(frequencyMhz);
        if (powerMw !== null) meansMw.set(frequencyMhz, filtered(frequencyMhz, powerMw));
      }
      return rankByWorstChannel(situation, (frequencyMhz) => verdictOn(meansMw.get(frequencyMhz), power));
    },
  };
}

function verdictOn(meanMw: number | undefined, power: string): Verdict {
  if (meanMw === undefined) return unmeasured(`${power} power not measured`);
  const aboveNoiseDb = toDb(1 + meanMw / fromDb(NOISE_DBM));
  return {
    score: clamp(1 - aboveNoiseDb / SCORE_SPAN_DB, 0, 1),
    reason:
      meanMw < fromDb(NOISE_DBM)
        ? `no ${power} power above the noise`
        : `${power} power averages ${Math.round(toDb(meanMw))} dBm`,
  };
}
