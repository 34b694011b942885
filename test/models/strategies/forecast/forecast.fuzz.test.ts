import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../../models/errors.ts';
import { blocksAt } from '../../../../models/radio/block.ts';
import { createForecast } from '../../../../models/strategies/forecast/forecast.ts';
import { parseForecastModel } from '../../../../models/strategies/forecast/model.ts';
import shipped from '../../../../models/trained/forecast.json' with { type: 'json' };
import { FUZZ } from '../../../support/fuzz.ts';

const FREQUENCIES_MHZ = [2412, 2417, 2437, 2472, 2484, 5180, 5200, 5220, 5240, 5935, 5955, 5975];
const BLOCKS = FREQUENCIES_MHZ.flatMap((mhz) =>
  [20, 40, 80, 160, 320].flatMap((width) => blocksAt(mhz, width)),
);

const between = (min, max) => fc.double({ min, max, noNaN: true });
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 3 });
const few = (arbitrary) => fc.array(arbitrary, { maxLength: 3 });
const [share, count, dbm] = [between(0, 1), fc.oneof(fc.nat(3), fc.nat(1e9)), maybe(between(-127, 30))];
const [block, bssid, seconds] = [fc.constantFrom(...BLOCKS), fc.constantFrom('a', 'b'), between(1e-6, 1e7)];
const beacons = maybe(fc.record({ heard: count, expected: count }));

const transmitters = few(
  fc.record({
    bssid: maybe(bssid),
    block,
    signalDbm: dbm,
    airtimeShare: share,
    transmissions: count,
    dataFrames: count,
    dataAirtimeShare: share,
    dataBytes: count,
    retriedFrames: count,
    missedFrames: count,
    orphanAcks: count,
  }),
);
const networks = few(
  fc.record({
    bssid,
    ssid: fc.constant(''),
    block,
    signalDbm: dbm,
    airtimeShare: maybe(share),
    beacons,
    load: maybe(fc.record({ stations: count, busyShare: share })),
  }),
);
const channel = fc.record({
  frequencyMhz: fc.constantFrom(...FREQUENCIES_MHZ),
  traffic: maybe(fc.record({ listenedSeconds: seconds, airtimeShare: share, transmitters })),
  survey: maybe(
    fc.record({ activeSeconds: seconds, busyShare: share, transmitShare: maybe(share), noiseDbm: dbm }),
  ),
  networks: maybe(networks),
});
const situation = fc.record({
  air: fc.record({
    channels: fc.uniqueArray(channel, { selector: ({ frequencyMhz }) => frequencyMhz }),
    own: maybe(fc.record({ airtimeShare: share, throughputMbps: between(0, 1e4), transmitters, beacons })),
    overheard: networks,
  }),
  current: maybe(block),
  candidates: fc.subarray(BLOCKS),
});

it('gives any air finite scores in order, with sound ranges', () => {
  const forecast = createForecast();
  fc.assert(
    fc.property(situation, (given) => {
      const assessments = forecast.assess(given);
      expect(assessments).toHaveLength(given.candidates.length);
      let previous = 1;
      for (const { score, reason, prediction } of assessments) {
        expect(reason).not.toMatch(/NaN|Infinity|undefined|false|: (;|$)/);
        expect(score ?? -1).toBeLessThanOrEqual(previous + 1e-8);
        previous = score ?? -1;
        if (score === null) continue;
        const { throughputMbps, delayMs, deliveryRatio } = prediction;
        const sound = ({ low, value, high }) => 0 <= low && low <= value && value <= high && high < Infinity;
        expect(
          score >= 0 && deliveryRatio.high <= 1 && [throughputMbps, delayMs, deliveryRatio].every(sound),
        ).toBe(true);
      }
    }),
    FUZZ,
  );
});

const load = (text) => createForecast(parseForecastModel(text));

it('refuses a model file that is cut, of another shape or from a newer release', () => {
  const text = JSON.stringify(shipped);
  expect(() => load(text)).not.toThrow();
  expect(() => load(JSON.stringify({ ...shipped, version: 99 }))).toThrow(/newer chanpilot/);
  expect(() => load(JSON.stringify({ ...shipped, room: shipped.outcome }))).toThrow(/damaged at room/);
  const damaged = fc.oneof(
    fc.nat(text.length - 1).map((length) => text.slice(0, length)),
    fc
      .tuple(fc.constantFrom('room', 'outcome'), fc.jsonValue())
      .map(([key, value]) => JSON.stringify({ ...shipped, [key]: value })),
  );
  fc.assert(
    fc.property(damaged, (file) => {
      expect(() => load(file)).toThrow(InputError);
    }),
    FUZZ,
  );
});
