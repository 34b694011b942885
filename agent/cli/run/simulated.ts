import { setTimeout as sleep } from 'node:timers/promises';
import { blockLabel } from '../../../models/radio/block.ts';
import { channelOf } from '../../../models/radio/channel.ts';
import { duration } from '../../../models/wording.ts';
import type { Scenario } from '../../../sim/radios/scenario.ts';
import { type Outcome, Stage } from '../../../sim/radios/stage.ts';
import { type Config, DEFAULT_CONFIG } from '../../config/config.ts';
import { formatHistory } from '../../present/history.ts';
import { formatEvidence, formatGain } from '../../present/rehearsal.ts';
import { formatTable } from '../../present/table.ts';
import { colors, print, printable, printJson } from '../../present/terminal.ts';
import { emptyHistory } from '../../store/history.ts';
import { createLog } from '../../system/log.ts';
import { writeHistoryReport } from '../history-report.ts';
import { play } from './play.ts';
import { RehearsalStore } from './rehearsal-store.ts';
import { builtInScenarios, loadScenario } from './scenario-file.ts';
import { claimStore, serve, stopSignal, withCleanUp } from './services.ts';
import { rehearsalConfig, type RunFlags, withFlags } from './settings.ts';

const DEFAULT_SCENARIO = 'crowded';
const PACED_STEPS_PER_SECOND = 10;
const UNPACED_STEP_SECONDS = 60;

export async function runSimulated(name: string | true, flags: RunFlags): Promise<void> {
  if (name === 'list') return listScenarios();
  if (name === 'neighbourhood') return (await import('./neighbourhood.ts')).runNeighbourhood(flags);
  const stop = stopSignal();
  const loaded = await loadScenario(name === true ? DEFAULT_SCENARIO : name, await rehearsalConfig(flags));
  const scenario = { ...loaded.scenario, seed: flags.seed ?? loaded.scenario.seed };
  // A scenario file, which may be anybody's, gets no say in where we write or listen.
  const config = withFlags({ ...loaded.config, stateDir: null, http: { listen: null } }, flags);
  const stage = new Stage(scenario, startOf(scenario, flags.speed));
  const log = createLog(config.log, stage.clock);
  if (!flags.json) print(introduction(scenario, config));

  await withCleanUp(async (defer) => {
    const store = new RehearsalStore(await claimStore(config, log, defer));
    const startedAtMs = performance.now();
    const { speed } = flags;
    await play({
      stage,
      config,
      seed: scenario.seed,
      log,
      store,
      onStart: (daemon) =>
        serve(daemon, { stateDir: config.stateDir, listen: config.http.listen }, log, defer),
      stepSeconds: speed ? speed / PACED_STEPS_PER_SECOND : UNPACED_STEP_SECONDS,
      async pace(elapsedSeconds) {
        if (speed)
          await sleep(Math.max(0, startedAtMs + (1000 * elapsedSeconds) / speed - performance.now()));
        return !stop.aborted;
      },
    });
    if (flags.html !== undefined) await writeHistoryReport(flags.html, store.history());
    const outcomes = stage.outcomes();
    if (flags.json)
      printJson({ schema: 1, title: scenario.title, switches: store.switches, radios: outcomes.map(toJson) });
    else print(conclusion(store, outcomes));
  });
}

async function listScenarios(): Promise<void> {
  const rows = await Promise.all(
    builtInScenarios().map(async (name) => [name, (await loadScenario(name, DEFAULT_CONFIG)).scenario.title]),
  );
  rows.push(['neighbourhood', (await import('./neighbourhood.ts')).NEIGHBOURHOOD_TITLE]);
  print(formatTable([{ title: 'Scenario' }, { title: 'What happens' }], rows));
}

/** A run at full speed ends at the present, so that its history is not in the future. */
function startOf({ startMs, minutes }: Scenario, speed: number | undefined): number {
  return startMs ?? (Math.floor(Date.now() / 60_000) - (speed ? 0 : Math.ceil(minutes))) * 60_000;
}

function introduction({ title, minutes }: Scenario, { strategy }: Config): string {
  return `${colors.bold(printable(title))}\n${duration(minutes * 60)} on simulated radios, with the ${strategy} strategy.\n`;
}

function conclusion({ turningPoints, switches }: RehearsalStore, outcomes: Outcome[]): string {
  const gains = outcomes.map(({ radio, start, end, ...services }) =>
    formatGain({ radio, ...services, startLabel: blockLabel(start), endLabel: blockLabel(end) }),
  );
  const parts = [
    ...[...turningPoints.values()].map(formatEvidence),
    formatHistory({ ...emptyHistory(), switches }, 'switches'),
    ...gains,
  ];
  return `\n${parts.join('\n\n')}`;
}

function toJson({ start, end, ...rest }: Outcome): object {
  return {
    ...rest,
    startChannel: channelOf(start.primaryMhz),
    endChannel: channelOf(end.primaryMhz),
    width: end.widthMhz,
  };
}
