import { stringify } from 'csv-stringify/sync';
import type { History } from '../ports/store.ts';
import { networkRows, type RecordKind } from './record-kinds.ts';
import { printable } from './terminal.ts';

const QUALITIES = ['before', 'predicted', 'observed'].flatMap((name) => [
  `${name}.score`,
  `${name}.throughputMbps`,
]);

/** After time and radio. The names are the JSON's. */
const COLUMNS: Record<RecordKind, string[]> = {
  switches: [
    ...'from to fromFrequency toFrequency width cause outcome reason error clientsLost'.split(' '),
    ...QUALITIES,
  ],
  decisions: 'strategy action channel best holds reason'.split(' '),
  windows: 'apChannel ownLoad channel frequency listenedSeconds t s busy bssCount'.split(' '),
  networks: 'bssid ssid channel frequency width signalDbm airtimeShare'.split(' '),
};

const ROWS: Record<RecordKind, (history: History) => object[]> = {
  switches: ({ switches }) => switches,
  decisions: ({ decisions }) =>
    decisions.map((decision) => ({ ...decision, holds: decision.holds.map(({ cause }) => cause).join(' ') })),
  windows: ({ windows }) =>
    windows.flatMap(({ time, radio, channel: apChannel, ownLoad, channels }) =>
      channels.map((channel) => ({ time, radio, apChannel, ownLoad, ...channel })),
    ),
  networks: networkRows,
};

/** A spreadsheet takes such text for a formula, in ASCII or full-width characters. */
const FORMULA = /^\s*[=+\-@＝＋－＠]/;

export function historyCsv(history: History, kind: RecordKind): string {
  return stringify(ROWS[kind](history), {
    header: true,
    columns: ['time', 'radio', ...COLUMNS[kind]],
    // The library's own guard against formulas would also turn negative numbers into text. Quotes keep
    // a spreadsheet that splits on semicolons from finding a formula in the middle of a name.
    quoted_match: /[;\s]/,
    cast: { string: (text) => `${FORMULA.test(text) ? "'" : ''}${printable(text)}` },
  });
}
