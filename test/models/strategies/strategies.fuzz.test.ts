import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blocksAt } from '../../../models/radio/block.ts';
import { CHANNELS, frequencyOf } from '../../../models/radio/channel.ts';
import { STRATEGY_NAMES } from '../../../models/strategies/names.ts';
import { captured, strategy } from '../../support/air.ts';
import { FUZZ } from '../../support/fuzz.ts';

const maybe = (arbitrary) => fc.option(arbitrary, { freq: 3 });
const share = fc.oneof(fc.constantFrom(0, 1), fc.double({ min: 0, max: 1, noNaN: true }));
const signalDbm = maybe(fc.integer({ min: -127, max: 10 }));
const { traffic: TRAFFIC, networks: NETWORKS } = captured(1, { share: 0.5 });
const varied = (base, fields) => fc.record(fields).map((changes) => ({ ...base, ...changes }));
const allBlocks = (frequencyMhz) => [20, 40, 80, 160, 320].flatMap((width) => blocksAt(frequencyMhz, width));

function evidenceOn(frequencyMhz) {
  const block = fc.constantFrom(...allBlocks(frequencyMhz));
  const transmitter = varied(TRAFFIC.transmitters[0], { block, signalDbm, airtimeShare: share });
  const load = maybe(fc.record({ stations: fc.nat(50), busyShare: share }));
  return fc.record({
    frequencyMhz: fc.constant(frequencyMhz),
    traffic: maybe(
      varied(TRAFFIC, {
        airtimeShare: share,
        signalLevel: maybe(share),
        transmitters: fc.array(transmitter, { maxLength: 3 }),
      }),
    ),
    survey: maybe(
      varied({ activeSeconds: 1 }, { busyShare: share, transmitShare: maybe(share), noiseDbm: signalDbm }),
    ),
    networks: maybe(fc.array(varied(NETWORKS[0], { block, signalDbm, load }), { maxLength: 3 })),
  });
}

const situations = fc.oneof(
  ...Object.entries(CHANNELS).map(([band, channels]) => {
    const frequenciesMhz = channels.slice(0, 18).map((channel) => frequencyOf(channel, band));
    const blocks = frequenciesMhz.flatMap(allBlocks);
    return fc.record({
      air: fc.record({
        channels: fc
          .tuple(...frequenciesMhz.map((mhz) => maybe(evidenceOn(mhz))))
          .map((all) => all.filter(Boolean)),
        own: maybe(
          varied({ transmitters: [], beacons: null }, { airtimeShare: share, throughputMbps: fc.nat(900) }),
        ),
      }),
      current: maybe(fc.constantFrom(...blocks)),
      candidates: fc.shuffledSubarray(blocks, { maxLength: 6 }),
    });
  }),
);

// The forecast has its own property test.
test.each([
  ...STRATEGY_NAMES.filter((name) => name !== 'forecast').map((name) => [name, {}]),
  ['iacs', { iacs: { power: 'co-channel', beta: 0 } }],
  ['kajita', { kajita: { objective: 'delivery', coefficients: 'published' } }],
])('%s %j ranks any evidence: every candidate, in range, best first', async (name, options) => {
  const subject = await strategy(name, options);
  const property = fc.property(situations, (situation) => {
    const ranked = subject.assess(situation);
    expect(new Set(ranked.map(({ block }) => block))).toEqual(new Set(situation.candidates));
    let previous = 1;
    for (const { block, score, reason, prediction = {} } of ranked) {
      expect(score === null || (score >= 0 && score <= previous + 1e-8)).toBe(true);
      previous = score ?? -1;
      expect(reason).toMatch(/^[a-z0-9]/);
      expect(reason).not.toMatch(/NaN|Infinity|undefined|null/);
      if (!situation.air.channels.some(({ frequencyMhz }) => frequencyMhz === block.primaryMhz)) {
        expect(score).toBeNull();
      }
      for (const { low, value, high } of [prediction.delayMs, prediction.deliveryRatio].filter(Boolean)) {
        expect(low >= 0 && low <= value && value <= high).toBe(true);
      }
    }
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 2 });
});
