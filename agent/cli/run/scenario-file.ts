import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { closest } from 'fastest-levenshtein';
import { InputError } from '../../../models/errors.ts';
import { PACKAGE_ROOT } from '../../../models/package-root.ts';
import type { Incident, Period, Place, Scenario } from '../../../sim/radios/scenario.ts';
import { blockAt } from '../../../sim/radios/scenes.ts';
import { type Config, DEFAULT_RADIO } from '../../config/config.ts';
import { parseConfig } from '../../config/parse.ts';
import { checkRadios } from '../../config/radios.ts';
import { parseToml } from '../../config/toml.ts';
import { validate } from '../../config/validate.ts';
import { readTextFile } from '../../system/text-file.ts';
import { SCENARIO_FILE, type ScenarioFile } from './scenario-schema.ts';

const MAX_FILE_BYTES = 256 << 10;
const BUILT_IN_FOLDER = fileURLToPath(new URL('sim/scenarios', PACKAGE_ROOT));

export function builtInScenarios(): string[] {
  return readdirSync(BUILT_IN_FOLDER).map((file) => basename(file, '.toml'));
}

/** `name` is a built-in scenario or a file. Its [config] table is laid over `base`. */
export async function loadScenario(
  name: string,
  base: Config,
): Promise<{ scenario: Scenario; config: Config }> {
  const builtIn = builtInScenarios();
  if (/^[\w-]{2,}$/.test(name) && !builtIn.includes(name) && !existsSync(name)) {
    throw new InputError(
      `There is no scenario "${name}". Did you mean ${closest(name, builtIn)}? "--sim list" names them all.`,
    );
  }
  const path = builtIn.includes(name) ? join(BUILT_IN_FOLDER, `${name}.toml`) : name;
  const file = validate(SCENARIO_FILE, parseToml(await readTextFile(path, MAX_FILE_BYTES), name), name);
  const scenario = toScenario(file, name);
  const radios = scenario.radios.map((radio, index) => ({
    ...DEFAULT_RADIO,
    ap: radio.name,
    channels: file.radio[index]!.channels ?? null,
  }));
  checkRadios(radios, name);
  return { scenario, config: { ...parseConfig(file.config, `${name} [config]`, base), radios } };
}

function toScenario(file: ScenarioFile, source: string): Scenario {
  const radios = file.radio.map((radio, index) => ({
    ...placeOf(radio, source),
    name: radio.name ?? `wlan${index}`,
    bsses: radio.bsses,
    clients: radio.clients,
    loadMbps: radio.load_mbps,
    monitors: radio.monitors,
    monitorOnApRadio: radio.monitor_on_ap_radio,
    csa: radio.csa,
    survey: radio.survey,
    illegalChannels: radio.illegal_channels ?? [],
  }));
  const [first] = radios;
  if (!first) throw new InputError(`${source}: there is no radio. Add a [[radio]] with its channel.`);
  return {
    title: file.title ?? source,
    minutes: file.minutes,
    seed: file.seed,
    startMs: file.start ?? null,
    sampledShare: file.sampled_share,
    radios,
    neighbours: file.neighbour.map((neighbour, index) => ({
      ...placeOf(neighbour, source),
      ...periodOf(neighbour, source),
      name: neighbour.name ?? `neighbour-${index + 1}`,
      loadMbps: neighbour.load_mbps,
      distanceMetres: neighbour.distance_metres,
    })),
    jammers: file.jammer.map((jammer) => ({
      ...placeOf(jammer, source),
      ...periodOf(jammer, source),
      dutyCycle: jammer.duty_cycle,
      distanceMetres: jammer.distance_metres,
      ambush: jammer.ambush,
    })),
    conditions: file.condition.map((condition) => ({ kind: condition.kind, ...periodOf(condition, source) })),
    incidents: file.incident.map((incident) => incidentOf(incident, first, source)),
  };
}

function placeOf(
  { channel, band, width }: Omit<Place, 'band'> & { band?: Place['band'] },
  source: string,
): Place {
  const place: Place = { channel, width, band: band ?? (channel <= 14 ? '2.4' : '5') };
  if (blockAt(place)) return place;
  throw new InputError(
    `${source}: there is no ${width} MHz channel ${channel} in ${place.band} GHz. Check channel, band and width.`,
  );
}

function periodOf(given: { from_minute: number; until_minute?: number }, source: string): Period {
  const { from_minute: fromMinute, until_minute: untilMinute = Infinity } = given;
  if (fromMinute < untilMinute) return { fromMinute, untilMinute };
  throw new InputError(
    `${source}: until_minute = ${untilMinute} is not allowed. Give a time after from_minute = ${fromMinute}.`,
  );
}

function incidentOf(
  { kind, minute, channel, days }: ScenarioFile['incident'][number],
  radio: Place,
  source: string,
): Incident {
  const needed = (value: number | undefined, key: string): number => {
    if (value !== undefined) return value;
    throw new InputError(`${source}: the ${kind} at minute ${minute} has no ${key}. Add it.`);
  };
  if (kind === 'clock-jump') return { kind, minute, days: needed(days, 'days') };
  if (kind !== 'external-switch') return { kind, minute };
  return {
    kind,
    minute,
    channel: placeOf({ ...radio, channel: needed(channel, 'channel') }, source).channel,
  };
}
