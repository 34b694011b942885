import fc from 'fast-check';
import { expect } from 'vitest';

const ODD_NUMBERS = ['', '0', '-1', '3', '9', '2484', '5935', '1e999', 'NaN', '9'.repeat(400), '0x10', '1.5'];

/** A sample of some program's output, with lines lost, repeated, cut short or given odd numbers and text. */
export function mangled(sample: string) {
  const lines = sample.split('\n');
  const edits = fc.array(
    fc.tuple(
      fc.nat(lines.length - 1),
      fc.oneof(
        fc.constantFrom(...lines).map((other) => () => other),
        fc.constantFrom(...ODD_NUMBERS).map((odd) => (line) => line.replace(/-?\d+(?=\D*$)/, odd)),
        fc.constantFrom(...ODD_NUMBERS).map((odd) => (line) => line.replace(/-?\d+/g, odd)),
        fc.tuple(fc.nat(40), fc.string({ unit: 'binary' })).map(
          ([at, junk]) =>
            (line) =>
              line.slice(0, at) + junk,
        ),
      ),
    ),
  );
  return edits.map((list) =>
    list.reduce((text, [at, edit]) => text.with(at, edit(text[at])), lines).join('\n'),
  );
}

export function expectFinite(value: unknown) {
  JSON.stringify(value, (key, item) => {
    if (typeof item === 'number') expect(Number.isFinite(item), key).toBe(true);
    return item;
  });
}
