import { expect, test } from 'vitest';
import { toSurvey } from '../../../agent/measure/survey.ts';

const counters = (activeMs, busyMs, transmitMs = null, noiseDbm = -92) => ({
  frequencyMhz: 2412,
  noiseDbm,
  activeMs,
  busyMs,
  transmitMs,
});

test('cumulative counters give what happened between two readings', () => {
  expect(toSurvey(counters(102_000, 91_000, 700), counters(100_000, 90_000, 200))).toEqual({
    activeSeconds: 2,
    busyShare: 0.5,
    transmitShare: 0.25,
    noiseDbm: -92,
  });
});

test.each([
  ['a single reading', counters(1000, 250), undefined, 0.25],
  ['counters that fell', counters(1000, 250), counters(5000, 4000), 0.25],
  ['counters cleared on read, with a busier second period', counters(1020, 510), counters(1000, 100), 0.5],
  ['a short visit', counters(1100, 110), counters(1000, 20), 0.9],
  ['busy time a little above active time', counters(1000, 1010), undefined, 1],
])('%s', (_, now, before, busyShare) => expect(toSurvey(now, before).busyShare).toBeCloseTo(busyShare, 9));

test.each([
  ['no active time', counters(null, 5)],
  ['no busy time', counters(1000, null)],
  ['a channel never visited', counters(0, 0)],
  ['busy time far above active time', counters(1000, 5000)],
  ['counters that stand still', counters(1000, 100), counters(1000, 100)],
])('%s is no evidence', (_, now, before = undefined) => expect(toSurvey(now, before)).toBeNull());

test('placeholders and impossible parts are dropped or bounded', () => {
  expect(toSurvey(counters(1000, 100, 900, 0))).toMatchObject({ transmitShare: 0.1, noiseDbm: null });
});
