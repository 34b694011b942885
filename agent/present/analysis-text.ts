import { counted } from '../../models/wording.ts';
import type { Analysis } from '../analyze/analysis.ts';
import type { ChannelRow } from '../analyze/channel-rows.ts';
import { analysisHeadline } from './analysis.ts';
import {
  candidateLabel,
  forecastsIn,
  forecastText,
  orUnknown,
  scoreText,
  sentence,
  shareText,
} from './phrases.ts';
import { type Column, formatTable } from './table.ts';
import { bar, colors, printable } from './terminal.ts';

const BAR_WIDTH = 20;
const SCORE_BAR_WIDTH = 10;

interface ChannelColumn extends Column {
  /** Null where unknown. A column that is unknown throughout is left out. */
  cell: (row: ChannelRow) => string | null;
}

const right = <Value>(
  title: string,
  read: (row: ChannelRow) => Value | null,
  format: (value: Value) => string,
): ChannelColumn => ({
  title,
  align: 'right',
  cell: (row) => {
    const value = read(row);
    return value === null ? null : format(value);
  },
});
const shareBar = (share: number): string => `${bar(share, BAR_WIDTH)} ${shareText(share).padStart(5)}`;

const CHANNEL_COLUMNS: ChannelColumn[] = [
  right('Channel', (row) => row.channel, String),
  right('MHz', (row) => row.frequency, String),
  { title: "Others' airtime", cell: ({ t }) => (t === null ? null : shareBar(t)) },
  right('Overheard', (row) => row.tOverheard || null, shareText),
  { title: 'Busy', cell: ({ busy }) => (busy === null ? null : shareBar(busy)) },
  right(
    'Signal',
    (row) => row.meanSignalDbm,
    (dbm) => `${Math.round(dbm)} dBm`,
  ),
  right('Networks', (row) => row.bssCount, String),
  right(
    'Frames',
    (row) => row.frames || null,
    (frames) => frames.toLocaleString('en-US'),
  ),
  right(
    'Listened',
    (row) => row.listenedSeconds,
    (seconds) => `${seconds.toFixed(1)} s`,
  ),
];

export function analysisText(analysis: Analysis, summary: string): string {
  const { own, advice } = analysis;
  const load =
    own &&
    `Our network uses ${shareText(own.airtimeShare)} of the air for ${own.throughputMbps.toFixed(1)} Mb/s.`;
  const headline = (advice.best ? colors.green : colors.yellow)(`${analysisHeadline(analysis)}.`);
  return [
    printable(summary),
    channelTable(analysis.channels),
    load,
    candidateTable(analysis),
    `${colors.bold(headline)} ${printable(sentence(advice.reason))}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function channelTable(rows: readonly ChannelRow[]): string | null {
  if (rows.length === 0) return null;
  const columns = CHANNEL_COLUMNS.filter(({ cell }) => rows.some((row) => cell(row) !== null));
  return formatTable(
    columns,
    rows.map((row) => columns.map(({ cell }) => orUnknown(cell(row), String))),
  );
}

function candidateTable({ candidates, strategy, setting }: Analysis): string | null {
  const scored = candidates.filter(({ score }) => score !== null);
  if (scored.length === 0) return null;
  const forecasts = forecastsIn(scored).slice(0, 1);
  const columns: Column[] = [
    { title: 'Channel', align: 'right' },
    { title: `Score (${strategy})` },
    ...forecasts.map(({ name }) => ({ title: name })),
    { title: 'Why' },
  ];
  const rows = scored.map((candidate) => {
    const present =
      candidate.frequency === setting.current?.primaryMhz &&
      candidate.centerFrequency === setting.current.centerMhz;
    return [
      `${present ? 'now ' : ''}${candidateLabel(candidate)}`,
      `${bar(candidate.score!, SCORE_BAR_WIDTH)} ${scoreText(candidate.score!)}`,
      ...forecasts.map((kind) => forecastText(kind, candidate)),
      printable(candidate.reason),
    ];
  });
  const unjudged = candidates.length - scored.length;
  const note =
    unjudged > 0
      ? `\n${colors.dim(`Not measured well enough to judge: ${counted(unjudged, 'other channel')}.`)}`
      : '';
  return formatTable(columns, rows) + note;
}
