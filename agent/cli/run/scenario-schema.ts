// The format of scenario files, version 1.
import * as v from 'valibot';
import { InputError } from '../../../models/errors.ts';
import { CONDITIONS } from '../../../sim/radios/scenario.ts';
import { channelList, flag, listOf, numberIn, oneOf, table, text, wholeIn } from '../../config/fields.ts';
import { INTERFACE_NAME, parseInterfaceName } from '../../config/names.ts';

const MOST_MINUTES = 366 * 24 * 60;
const MOST_ENTRIES = 100;

const minute = numberIn(0, MOST_MINUTES);
const channel = wholeIn(1, 233);
const freeText = text('text in quotes', (given) => given);
const period = { from_minute: v.optional(minute, 0), until_minute: v.optional(minute) };
const place = {
  channel,
  band: v.optional(
    v.pipe(
      v.unknown(),
      v.transform((band) => (typeof band === 'number' ? `${band}` : band)),
      oneOf(['2.4', '5', '6']),
    ),
  ),
  width: v.optional(v.picklist([20, 40, 80, 160], '20, 40, 80 or 160'), 20),
};
const localTime = text('a local time such as "2026-01-05 02:30"', (given) => {
  const timeMs = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d$/.test(given) ? Date.parse(given.replace(' ', 'T')) : NaN;
  if (!(timeMs >= 0)) throw new InputError();
  return timeMs;
});

const entries = <T>(entry: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> =>
  v.optional(listOf(entry, MOST_ENTRIES), []);

export const SCENARIO_FILE = table({
  version: v.optional(v.literal(1, '1, the only version that this chanpilot reads')),
  title: v.optional(freeText),
  minutes: numberIn(0.1, MOST_MINUTES),
  seed: v.optional(wholeIn(0, 2 ** 32 - 1), 1),
  start: v.optional(localTime),
  sampled_share: v.optional(numberIn(0.02, 1), 0.1),
  config: v.optional(v.unknown(), {}),
  radio: listOf(
    table({
      ...place,
      name: v.optional(text(INTERFACE_NAME, parseInterfaceName)),
      channels: v.optional(channelList),
      illegal_channels: v.optional(channelList),
      bsses: v.optional(wholeIn(1, 16), 1),
      clients: v.optional(wholeIn(0, 30), 2),
      load_mbps: v.optional(numberIn(0, 1000), 6),
      monitors: v.optional(wholeIn(0, 8), 1),
      monitor_on_ap_radio: v.optional(flag, false),
      csa: v.optional(flag, true),
      survey: v.optional(oneOf(['cumulative', 'cleared', 'impossible', 'none']), 'cumulative'),
    }),
    8,
  ),
  neighbour: entries(
    table({
      ...place,
      ...period,
      name: v.optional(freeText),
      load_mbps: v.optional(numberIn(0, 1000), 0),
      distance_metres: v.optional(numberIn(1, 10_000), 20),
    }),
  ),
  jammer: entries(
    table({
      ...place,
      ...period,
      duty_cycle: v.optional(numberIn(0.01, 1), 0.8),
      distance_metres: v.optional(numberIn(1, 10_000), 10),
      ambush: v.optional(flag, false),
    }),
  ),
  condition: entries(table({ kind: oneOf(CONDITIONS), ...period })),
  incident: entries(
    table({
      kind: oneOf(['external-switch', 'clock-jump', 'radar', 'hostapd-restart', 'daemon-killed']),
      minute,
      channel: v.optional(channel),
      days: v.optional(numberIn(-15_000, 36_500)),
    }),
  ),
});

export type ScenarioFile = v.InferOutput<typeof SCENARIO_FILE>;
