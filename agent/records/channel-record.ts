import type { ChannelEvidence } from '../../models/air.ts';
import { round } from '../../models/math/statistics.ts';
import { channelOf } from '../../models/radio/channel.ts';
import type { ChannelRecord } from '../ports/store.ts';

const known = (value: number | null | undefined): number | null =>
  value === null || value === undefined ? null : round(value, 4);

export function toChannelRecord({ frequencyMhz, traffic, survey, networks }: ChannelEvidence): ChannelRecord {
  return {
    channel: channelOf(frequencyMhz),
    frequency: frequencyMhz,
    listenedSeconds: known(traffic?.listenedSeconds),
    t: known(traffic?.airtimeShare),
    s: known(traffic?.signalLevel),
    busy: known(survey?.busyShare),
    bssCount: networks?.length ?? null,
  };
}
