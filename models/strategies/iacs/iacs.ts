// Interference-aware channel segregation (Sugai et al.): filter each channel's interference power over the
// windows, and take the least. It is slow to forget, and by beacon power it is blind to how busy a neighbour is.
import { clamp } from '../../math/statistics.ts';
import { isOffGrid } from '../../radio/channel.ts';
import { fromDb, toDb } from '../../radio/power.ts';
import { rankByWorstChannel, unmeasured, type Verdict } from '../ranking.ts';
import type { Strategy, StrategyOptions } from '../strategy.ts';
import { PowerFilter } from './filter.ts';
import { powerMeter } from './power.ts';

const NOISE_MW = fromDb(-95);
/** From a score of 1 to 0, so that 8 dB is worth a switch. */
const SCORE_SPAN_DB = 80;
/** In 2.4 GHz a channel between 1, 6 and 11 spoils two of them for the neighbours, so it must be this much quieter. */
const STRADDLING_HANDICAP = fromDb(1);

export function createIacs({ iacs: { power, beta }, memory = {} }: StrategyOptions): Strategy {
  const filters = new Map<number, PowerFilter>();
  // The kind of power is in the key, so that the memory of one kind is never read as the other.
  const keyOf = (frequencyMhz: number, field: 'mw' | 'weight'): string => `${frequencyMhz}.${power}.${field}`;

  function filterAt(frequencyMhz: number): PowerFilter {
    let filter = filters.get(frequencyMhz);
    if (!filter) filters.set(frequencyMhz, (filter = new PowerFilter(beta)));
    return filter;
  }

  for (const frequencyMhz of new Set(Object.keys(memory).map((key) => parseInt(key)))) {
    const [meanMw = NaN, weight = NaN] = [
      memory[keyOf(frequencyMhz, 'mw')],
      memory[keyOf(frequencyMhz, 'weight')],
    ];
    const sound = Number.isFinite(meanMw) && meanMw >= 0 && weight > 0 && weight <= 1;
    if (sound) Object.assign(filterAt(frequencyMhz), { meanMw, weight });
  }

  return {
    memory: () =>
      Object.fromEntries(
        [...filters].flatMap(([frequencyMhz, { meanMw, weight }]) => [
          [keyOf(frequencyMhz, 'mw'), meanMw],
          [keyOf(frequencyMhz, 'weight'), weight],
        ]),
      ),
    assess(situation) {
      const powerAt = powerMeter(situation, power);
      const meansMw = new Map<number, number>();
      for (const { frequencyMhz } of situation.air.channels) {
        const powerMw = powerAt(frequencyMhz);
        if (powerMw === null) continue;
        const filter = filterAt(frequencyMhz);
        filter.update(powerMw);
        meansMw.set(frequencyMhz, filter.meanMw);
      }
      return rankByWorstChannel(situation, (frequencyMhz) =>
        verdictOn(frequencyMhz, meansMw.get(frequencyMhz), power),
      );
    },
  };
}

function verdictOn(frequencyMhz: number, meanMw: number | undefined, power: string): Verdict {
  if (meanMw === undefined) return unmeasured(`${power} power not measured`);
  const handicap = isOffGrid(frequencyMhz) ? STRADDLING_HANDICAP : 1;
  const aboveNoiseDb = toDb(1 + (handicap * meanMw) / NOISE_MW);
  return {
    score: clamp(1 - aboveNoiseDb / SCORE_SPAN_DB, 0, 1),
    reason:
      meanMw < NOISE_MW
        ? `no ${power} power above the noise`
        : `${power} power averages ${Math.round(toDb(meanMw))} dBm`,
  };
}
