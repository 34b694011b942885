// Apart from the strategies themselves, so that help and configuration load no model.
export const STRATEGY_NAMES = [
  'forecast',
  'kajita',
  'iacs',
  'acs',
  'least-busy',
  'lccs',
  'ltc-sc',
  'ltc-ac',
  'random',
] as const;

export type StrategyName = (typeof STRATEGY_NAMES)[number];

export const DEFAULT_STRATEGY: StrategyName = 'forecast';
