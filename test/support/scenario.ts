import { play } from '../../agent/cli/run/play.ts';
import { RehearsalStore } from '../../agent/cli/run/rehearsal-store.ts';
import { loadScenario } from '../../agent/cli/run/scenario-file.ts';
import { DEFAULT_CONFIG } from '../../agent/config/config.ts';
import { openStore } from '../../agent/store/open-store.ts';
import { channelOf } from '../../models/radio/channel.ts';
import { Stage } from '../../sim/radios/stage.ts';
import { recordingLog } from './log.ts';

const START_MS = Date.UTC(2026, 0, 5, 9);

/**
 * Plays a built-in scenario. `edit(scenario, config)` may change both first, `tamper(rig, stage)` the first
 * radio, and `at` maps a minute to a function of the running daemon and the stage.
 */
export async function playScenario(name, { edit = () => {}, tamper = () => {}, at = {} } = {}) {
  const { scenario, config } = await loadScenario(name, DEFAULT_CONFIG);
  edit(scenario, config);
  const stage = new Stage(scenario, scenario.startMs ?? START_MS);
  tamper(stage.rigs[0], stage);
  const minute = () => stage.clock.monotonicMs() / 60_000;
  const log = recordingLog();
  const store = new RehearsalStore(await openStore(null, config.history, log));

  // The wall clock may jump, so the minute of each record is noted as it is made.
  const minutes = new Map();
  const decisions = [];
  const putSwitch = store.putSwitch.bind(store);
  store.putSwitch = (record) => (
    minutes.has(record.id) || minutes.set(record.id, minute()),
    putSwitch(record)
  );
  store.addDecision = (decision) => decisions.push({ ...decision, minute: minute() });

  let daemon;
  await play({
    stage,
    config,
    seed: scenario.seed,
    log,
    store,
    stepSeconds: 60,
    onStart: async (control) => void (daemon = control),
    pace: () => (at[minute()]?.(daemon, stage), true),
  });
  const switches = store.switches.map((record) => ({ ...record, minute: minutes.get(record.id) }));
  return {
    stage,
    switches,
    decisions,
    log: log.lines,
    history: store.history(),
    status: daemon.status(),
    route: switches.map(({ from, to, cause, outcome }) => `${from}>${to} ${cause} ${outcome}`),
    channel: channelOf(stage.rigs[0].accessPoint.block.primaryMhz),
    warnings: log.lines
      .filter(({ level }) => level === 'warn' || level === 'error')
      .map(({ message }) => message),
    heldBy: (cause) => decisions.filter(({ holds }) => holds.some((hold) => hold.cause === cause)),
  };
}

export const lasting = (kind, fromMinute = 0, untilMinute = Infinity) => ({ kind, fromMinute, untilMinute });
