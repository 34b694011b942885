// Puts the real daemon on a scenario's simulated radios.
import type { Stage } from '../../../sim/radios/stage.ts';
import type { Config } from '../../config/config.ts';
import { Daemon } from '../../daemon/daemon.ts';
import type { RadioSetup } from '../../daemon/steering.ts';
import { Listener } from '../../listen/listener.ts';
import type { DaemonControl } from '../../ports/daemon.ts';
import type { Log } from '../../ports/log.ts';
import type { Store } from '../../ports/store.ts';

export interface Play {
  stage: Stage;
  config: Config;
  seed: number;
  log: Log;
  store: Store;
  /** Called once, with a control that follows the daemon through kills and restarts. */
  onStart?(control: DaemonControl): Promise<void>;
  /** Called after every `stepSeconds` of simulated time. Returning false ends the run. */
  pace(elapsedSeconds: number): boolean | Promise<boolean>;
  stepSeconds: number;
}

export async function play(parts: Play): Promise<void> {
  const { stage, config, seed, log, store, stepSeconds } = parts;
  const { clock } = stage;
  const setups = stage.rigs.map((rig, index): RadioSetup => ({
    rig,
    radio: config.radios[index]!,
    senses: (faults) => new Listener(rig, config, clock, faults),
  }));
  const lives: Daemon[] = [];
  const alive = (): Daemon => lives.at(-1)!;
  const launch = async (): Promise<void> => {
    if (lives.length > 0) log.warn({ event: 'restarted' }, 'The daemon was killed, and starts again.');
    lives.push(await Daemon.create(setups, config, { clock, log, store }, seed + lives.length));
    if (lives.length === 1) await parts.onStart?.(controlOf(alive));
    alive().start();
  };
  const survived = await stage.play({ launch, stepSeconds, pace: (seconds) => parts.pace(seconds) });
  if (survived) await stage.finish(alive().stop());
}

function controlOf(daemon: () => Daemon): DaemonControl {
  return {
    status: () => daemon().status(),
    history: (query) => daemon().history(query),
    pause: (radio) => daemon().pause(radio),
    resume: (radio) => daemon().resume(radio),
    switchTo: (channel, radio) => daemon().switchTo(channel, radio),
  };
}
