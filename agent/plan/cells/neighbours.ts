// The "neighbours" column: names separated by spaces, although a name may itself hold spaces.
import type { Row } from '../input/row.ts';
import { keyOf } from '../input/sheet.ts';
import { quoted } from '../input/source.ts';

/** A name of more words than this can be a neighbour only in a list with commas, or in JSON. */
const MAX_WORDS = 8;

type Index = ReadonlyMap<string, number>;

export function* namedPairs<Column extends string>(
  rows: readonly Row<Column | 'neighbours'>[],
  indexByKey: Index,
): Generator<[number, number]> {
  const longest = [...indexByKey.keys()].reduce((most, key) => Math.max(most, key.split(' ').length), 1);
  for (const [cell, row] of rows.entries()) {
    const value = row.listOrText('neighbours');
    const keys = Array.isArray(value)
      ? value.map(keyOf)
      : splitNames(keyOf(value), indexByKey, Math.min(longest, MAX_WORDS));
    for (const key of keys) {
      const other = indexByKey.get(key);
      if (other === undefined) {
        throw row.error(`unknown neighbour ${quoted(key)}. Give that cell a row, or correct the name.`);
      }
      yield [cell, other];
    }
  }
}

/** The first reading that finds only known names, or else the one that leaves the fewest unknown. */
function splitNames(text: string, known: Index, maxWords: number): string[] {
  const unknown = (names: string[]): number => names.filter((name) => !known.has(name)).length;
  const spaced = joinWords(text.split(' ').filter(Boolean), known, maxWords);
  if (unknown(spaced) === 0) return spaced;
  const punctuated = text
    .split(/[,;|]/)
    .map((name) => name.trim())
    .filter(Boolean);
  return punctuated.length > 1 && unknown(punctuated) <= unknown(spaced) ? punctuated : spaced;
}

/** Takes the longest known name at each place. */
function joinWords(words: string[], known: Index, maxWords: number): string[] {
  const names: string[] = [];
  for (let at = 0; at < words.length;) {
    let length = maxWords;
    while (length > 1 && !known.has(words.slice(at, at + length).join(' '))) length--;
    names.push(words.slice(at, at + length).join(' '));
    at += length;
  }
  return names;
}
