import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../../models/errors.ts';
import { createForecast } from '../../../../models/strategies/forecast/forecast.ts';
import {
  GATE_SHAPE,
  MIXTURE_SHAPE,
  parseForecastModel,
} from '../../../../models/strategies/forecast/model.ts';
import { outlookOf } from '../../../../models/strategies/forecast/outlook.ts';
import { Pressure } from '../../../../models/strategies/forecast/pressure.ts';
import { roomFeatures } from '../../../../models/strategies/forecast/room-features.ts';
import shipped from '../../../../models/trained/forecast.json' with { type: 'json' };
import { FUZZ } from '../../../support/fuzz.ts';
import { situations } from '../situations.ts';

it('gives the room model the inputs that it expects, whatever the air', () => {
  fc.assert(
    fc.property(situations, (situation) => {
      const outlook = outlookOf(situation);
      for (const block of situation.candidates) {
        const { signs, context } = roomFeatures(
          block,
          new Pressure(block, outlook.groups, outlook.own),
          outlook,
        );
        expect([signs.length, context.length]).toEqual([MIXTURE_SHAPE[0], GATE_SHAPE[0]]);
        expect(signs.filter((sign) => !(sign >= 0 && sign <= 2))).toEqual([]);
        expect(context.filter((value) => !(Math.abs(value) <= 2))).toEqual([]);
      }
    }),
    FUZZ,
  );
});

it('predicts throughput, delay and delivery wherever it gives a score', () => {
  const forecast = createForecast();
  fc.assert(
    fc.property(situations, (situation) =>
      forecast
        .assess(situation)
        .every(
          ({ score, prediction }) =>
            score === null ||
            ['throughputMbps', 'delayMs', 'deliveryRatio'].every((measure) => prediction[measure].value >= 0),
        ),
    ),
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
