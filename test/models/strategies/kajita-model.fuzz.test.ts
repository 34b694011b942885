import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../models/errors.ts';
import shipped from '../../../models/trained/kajita.json' with { type: 'json' };
import { captured, situation, strategy } from '../../support/air.ts';
import { FUZZ } from '../../support/fuzz.ts';

const AIR = [1, 2, 3, 4].map((channel) => captured(channel, { share: 0.7 }));

/** Replaces the value that the steps lead to. */
function altered(node, [step, ...rest], value) {
  if (step === undefined || typeof node !== 'object') return value;
  const keys = Object.keys(node);
  const key = keys[step % keys.length];
  return Object.assign(Array.isArray(node) ? [...node] : { ...node }, {
    [key]: altered(node[key], rest, value),
  });
}

test('an altered model file is refused, or still gives scores in range', async () => {
  const steps = fc.array(fc.nat(), { maxLength: 7, size: 'max' });
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.double(), fc.constantFrom(1e308, -1e308, 0));
  const property = fc.asyncProperty(steps, value, async (path, replacement) => {
    const modelFiles = { 'kajita.json': JSON.stringify(altered(shipped, path, replacement)) };
    const kajita = await strategy('kajita', { modelFiles }).catch((error) => {
      expect(error).toBeInstanceOf(InputError);
    });
    for (const { score, reason } of kajita?.assess(situation(AIR)) ?? []) {
      expect(score >= 0 && score <= 1).toBe(true);
      expect(reason).not.toMatch(/NaN|Infinity/);
    }
  });
  await fc.assert(property, FUZZ);
});
