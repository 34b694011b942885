import { Random } from '../../models/math/random.ts';
import { createStrategy } from '../../models/strategies/registry.ts';
import type { Strategy, StrategyMemory } from '../../models/strategies/strategy.ts';
import type { Config } from '../config/config.ts';
import { Pilot } from '../decide/pilot.ts';
import { Restraint } from '../decide/restraint.ts';
import type { SavedState } from '../ports/store.ts';
import { readModelDir } from '../system/model-dir.ts';
import type { Surroundings } from './surroundings.ts';

/** Carries one radio's pilot across restarts and reloads. */
export class PilotMemory {
  private readonly random: Random;

  constructor(
    private readonly radio: string,
    private readonly surroundings: Surroundings,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  async restore(config: Config): Promise<Pilot> {
    const saved = this.surroundings.store.loadState(this.key(config));
    const memory = saved?.strategy?.name === learnerName(config) ? saved.strategy.memory : undefined;
    return new Pilot(await this.strategy(config, memory), config.policy, this.restraint(config), this.random);
  }

  /** The strategy for a new configuration, with what the old one has learned if that still applies. */
  successor(pilot: Pilot, old: Config, config: Config): Promise<Strategy> {
    return this.strategy(
      config,
      learnerName(old) === learnerName(config) ? pilot.strategy.memory?.() : undefined,
    );
  }

  /** Puts the pilot under a new configuration, with the strategy from `successor`. */
  handOver(pilot: Pilot, strategy: Strategy, old: Config, config: Config): void {
    if (config.dryRun !== old.dryRun) {
      this.save(pilot, old, true);
      const { paused } = pilot.restraint;
      pilot.restraint = this.restraint(config);
      pilot.restraint.paused = paused;
    }
    if (config.strategy !== old.strategy) pilot.forgetScores();
    pilot.strategy = strategy;
    pilot.policy = config.policy;
  }

  save(pilot: Pilot, config: Config, urgent: boolean): void {
    const { store, clock } = this.surroundings;
    const memory = pilot.strategy.memory?.();
    const strategy = memory ? { name: learnerName(config), memory } : null;
    store.saveState(
      this.key(config),
      { ...pilot.restraint.saved(clock.monotonicMs(), clock.wallMs()), strategy },
      urgent,
    );
  }

  private restraint(config: Config): Restraint {
    const { store, clock } = this.surroundings;
    const key = this.key(config);
    const restored = (state: SavedState): Restraint =>
      Restraint.restored(state, config.policy, clock.monotonicMs(), clock.wallMs());
    const saved = store.loadState(key, (late) => {
      restraint.absorb(restored(late));
      const { strategy } = store.loadState(key) ?? late;
      store.saveState(key, { ...restraint.saved(clock.monotonicMs(), clock.wallMs()), strategy }, false);
    });
    const restraint = saved ? restored(saved) : new Restraint(clock.monotonicMs());
    return restraint;
  }

  private async strategy(config: Config, memory: StrategyMemory | undefined): Promise<Strategy> {
    const { strategy, kajita, iacs, modelDir } = config;
    const modelFiles = modelDir === null ? undefined : await readModelDir(modelDir);
    return createStrategy(strategy, { seed: this.random.seed(), memory, kajita, iacs, modelFiles });
  }

  /** A dry run must not use up the real daemon's switches. */
  private key({ dryRun }: Config): string {
    return dryRun ? `${this.radio} (dry run)` : this.radio;
  }
}

/** Beacon power and co-channel power do not belong in one table. */
function learnerName({ strategy, iacs }: Config): string {
  return strategy === 'iacs' ? `iacs/${iacs.power}` : strategy;
}
