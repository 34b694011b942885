// What a record from disk must look like. SQLite checks its own structure, but not the text in its rows.
import * as v from 'valibot';
import {
  type DecisionRecord,
  HOLD_CAUSES,
  type SavedState,
  type Snapshot,
  type SwitchRecord,
} from '../ports/store.ts';

const number = v.pipe(v.number(), v.finite());
const maybeNumber = v.nullable(number);
const range = v.exactOptional(v.tuple([number, number]));
const stamp = {
  time: v.pipe(
    v.string(),
    v.check((time) => !Number.isNaN(Date.parse(time))),
  ),
  radio: v.string(),
};
const quality = v.nullable(v.object({ score: number, throughputMbps: maybeNumber }));

export const STATE: v.GenericSchema<SavedState> = v.looseObject({
  savedAtMs: number,
  switchesAtMs: v.array(number),
  heldSinceMs: number,
  avoided: v.array(v.looseObject({ frequencyMhz: number, untilMs: number })),
  paused: v.boolean(),
  strategy: v.nullable(v.object({ name: v.string(), memory: v.record(v.string(), number) })),
});

export const SWITCH: v.GenericSchema<SwitchRecord> = v.looseObject({
  id: v.string(),
  ...stamp,
  from: number,
  to: number,
  fromFrequency: number,
  toFrequency: number,
  width: number,
  reason: v.string(),
  cause: v.picklist(['policy', 'manual', 'rollback', 'external']),
  outcome: v.picklist(['pending', 'done', 'failed', 'dry-run']),
  error: v.nullable(v.string()),
  before: quality,
  predicted: quality,
  observed: quality,
  clientsLost: maybeNumber,
});

export const DECISION: v.GenericSchema<DecisionRecord> = v.looseObject({
  ...stamp,
  strategy: v.string(),
  action: v.picklist(['stay', 'switch']),
  channel: number,
  best: maybeNumber,
  reason: v.string(),
  holds: v.array(v.object({ cause: v.picklist(HOLD_CAUSES), detail: v.string() })),
});

/** Windows are most of the database, so their channels are kept as rows of numbers, without names. */
export const PACKED_WINDOW = v.object({
  ...stamp,
  frequency: number,
  ownLoad: maybeNumber,
  channels: v.array(v.tuple([number, maybeNumber, maybeNumber, maybeNumber, maybeNumber, maybeNumber])),
});

const tuning = { channel: number, frequency: number };

export const SNAPSHOT: v.GenericSchema<Snapshot> = v.looseObject({
  ...stamp,
  ...tuning,
  width: number,
  ownLoad: maybeNumber,
  channels: v.array(
    v.looseObject({
      ...tuning,
      ...v.entriesFromList(['listenedSeconds', 't', 's', 'busy', 'bssCount'], maybeNumber),
    }),
  ),
  networks: v.array(
    v.looseObject({
      bssid: v.string(),
      ssid: v.string(),
      block: v.object({
        primaryMhz: number,
        centerMhz: number,
        widthMhz: v.picklist([20, 40, 80, 160, 320]),
      }),
      signalDbm: maybeNumber,
      airtimeShare: maybeNumber,
      beacons: v.nullable(v.object({ heard: number, expected: number })),
      load: v.nullable(v.object({ stations: number, busyShare: number })),
    }),
  ),
  candidates: v.array(
    v.looseObject({
      ...tuning,
      width: number,
      centerFrequency: number,
      score: maybeNumber,
      reason: v.string(),
      ...v.entriesFromList(['throughputMbps', 'delayMs', 'deliveryRatio'], v.exactOptional(number)),
      ...v.entriesFromList(['throughputRangeMbps', 'delayRangeMs', 'deliveryRange'], range),
    }),
  ),
  decision: DECISION,
});

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
