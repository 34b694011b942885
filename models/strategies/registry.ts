import type { StrategyName } from './names.ts';
import type { Strategy, StrategyOptions } from './strategy.ts';

type Factory = (options: StrategyOptions) => Strategy;

// Loaded on demand, so that a daemon holds only the model that it uses.
const FACTORIES: Record<StrategyName, () => Promise<Factory>> = {
  forecast: async () => (await import('./forecast/forecast.ts')).createForecast,
  kajita: async () => (await import('./kajita/kajita.ts')).createKajita,
  iacs: async () => (await import('./iacs/iacs.ts')).createIacs,
  acs: async () => (await import('./baselines/acs.ts')).createAcs,
  'least-busy': async () => (await import('./baselines/least-busy.ts')).createLeastBusy,
  lccs: async () => (await import('./baselines/lccs.ts')).createLccs,
  'ltc-sc': async () => (await import('./baselines/least-traffic.ts')).createLeastTrafficSingle,
  'ltc-ac': async () => (await import('./baselines/least-traffic.ts')).createLeastTrafficAdjacent,
  random: async () => (await import('./baselines/random.ts')).createRandom,
};

export async function createStrategy(name: StrategyName, options: StrategyOptions): Promise<Strategy> {
  const create = await FACTORIES[name]();
  return create(options);
}
