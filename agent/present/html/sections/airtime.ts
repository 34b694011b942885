import { mean, range } from '../../../../models/math/statistics.ts';
import { channelOf } from '../../../../models/radio/channel.ts';
import { orUnknown, shareText, timeText } from '../../phrases.ts';
import { axisTitle, type ChartSpec, type Dataset, figure } from '../chart.ts';
import { folded, type Html, html, note, section, table } from '../markup.ts';
import type { RadioReport, ReportWindow } from '../report-input.ts';
import { byBand } from './bands.ts';

const MAX_COLUMNS = 96;
const MAX_ROWS = 64;
const ROW_PX = 18;
const AXIS_PX = 56;
/** Where each step of the heat scale begins. */
const HEAT_FROM_PERCENT = [0, 5, 15, 30, 50, 75];

/** Consecutive windows, averaged. They go by order and not by date, so a clock's jump or a stop leaves no void. */
interface Column {
  time: string;
  apMhz: number | undefined;
  shareByMhz: Map<number, number>;
}

export function airtimeSection({ windows, channels }: RadioReport): Html {
  const columns = toColumns(windows);
  const frequenciesMhz = new Set(columns.flatMap(({ shareByMhz }) => [...shareByMhz.keys()]));
  const bands = byBand(
    [...frequenciesMhz].sort((a, b) => a - b),
    (frequencyMhz) => frequencyMhz,
  );
  return section(
    'Airtime over time',
    bands.map(([band, rowsMhz]) =>
      figure(
        `${band} GHz: the share of the air that others use`,
        heatMap(columns, rowsMhz.slice(0, MAX_ROWS)),
      ),
    ),
    bands.length > 0
      ? key(columns.some(({ apMhz }) => apMhz !== undefined))
      : note('No airtime was measured.'),
    windows.some((window) => window.channels.some(({ t, busy }) => t === null && busy !== null)) &&
      note("Where no frames were captured, this is the radio's busy time, which includes our own traffic."),
    channels.length > 0 &&
      folded(
        'The evidence for each channel',
        table(
          ['Channel', 'MHz', 'Airtime', 'Busy', 'Networks', 'Listened'],
          channels.map(({ channel, frequency, t, busy, bssCount, listenedSeconds }) => [
            channel,
            frequency,
            shareText(t),
            shareText(busy),
            orUnknown(bssCount, String),
            orUnknown(listenedSeconds, (seconds) => `${seconds.toFixed(1)} s`),
          ]),
        ),
      ),
  );
}

function toColumns(windows: readonly ReportWindow[]): Column[] {
  const count = Math.min(MAX_COLUMNS, windows.length);
  const startOf = (column: number): number => Math.floor((column * windows.length) / count);
  return range(count).map((column) => {
    const group = windows.slice(startOf(column), startOf(column + 1));
    const sharesByMhz = new Map<number, number[]>();
    for (const { frequency, t, busy } of group.flatMap(({ channels }) => channels)) {
      const share = t ?? busy;
      if (share === null) continue;
      if (!sharesByMhz.has(frequency)) sharesByMhz.set(frequency, []);
      sharesByMhz.get(frequency)!.push(share);
    }
    return {
      time: timeText(group[0]!.time),
      apMhz: group.at(-1)!.frequency,
      shareByMhz: new Map([...sharesByMhz].map(([frequencyMhz, shares]) => [frequencyMhz, mean(shares)])),
    };
  });
}

function heatMap(columns: Column[], rowsMhz: number[]): ChartSpec {
  const [left, right] = [0, columns.length];
  const [firstDay, lastDay] = [columns[0]!, columns.at(-1)!].map(({ time }) => time.slice(0, 10));
  const tickText = (time: string): string => (firstDay === lastDay ? time.slice(11) : time.slice(5, 16));
  const days = firstDay === lastDay ? firstDay! : `${firstDay!} to ${lastDay!}`;
  const axis = { type: 'linear', offset: false, grid: { drawOnChartArea: false } } as const;
  return {
    heightPx: AXIS_PX + Math.max(2, rowsMhz.length) * ROW_PX,
    ticks: {
      x: columns.map(({ time }, value) => ({ value, label: tickText(time) })),
      y: rowsMhz.map((frequencyMhz, value) => ({ value, label: `${channelOf(frequencyMhz)}` })),
    },
    spans: [{ from: left, to: right, look: 'hatched' }],
    config: {
      type: 'matrix',
      data: { datasets: [...track(columns, rowsMhz), cells(columns, rowsMhz)] },
      options: {
        scales: {
          x: {
            ...axis,
            min: left,
            max: right,
            title: axisTitle(`${days}, UTC`),
            ticks: { autoSkipPadding: 30, align: 'start' },
          },
          y: {
            ...axis,
            min: -0.5,
            max: rowsMhz.length - 0.5,
            reverse: true,
            title: axisTitle('Channel'),
            ticks: { autoSkip: false },
          },
        },
      },
    },
  };
}

function cells(columns: Column[], rowsMhz: number[]): Dataset {
  const measured = columns.flatMap(({ time, shareByMhz }, column) =>
    rowsMhz.flatMap((frequencyMhz, y) => {
      const share = shareByMhz.get(frequencyMhz);
      if (share === undefined) return [];
      const tip = `Channel ${channelOf(frequencyMhz)}, ${time}: ${shareText(share)}`;
      const heat = HEAT_FROM_PERCENT.findLastIndex((from) => share * 100 >= from);
      return [{ point: { x: column + 0.5, y, tip }, colour: `--heat-${heat}` }];
    }),
  );
  return { data: measured.map(({ point }) => point), backgroundColor: measured.map(({ colour }) => colour) };
}

/** The AP's own channel, as a line with a rim that sets it off from any cell. */
function track(columns: Column[], rowsMhz: number[]): Dataset[] {
  const data = columns.flatMap(({ apMhz = 0 }, column) => {
    const y = rowsMhz.includes(apMhz) ? rowsMhz.indexOf(apMhz) : null;
    return [column, column + 1].map((x) => ({ x, y }));
  });
  const line = { type: 'scatter', data, showLine: true, pointRadius: 0, pointHitRadius: 0 } as const;
  return [
    { ...line, borderColor: '--ink', borderWidth: 2 },
    { ...line, borderColor: '--card', borderWidth: 5 },
  ];
}

function key(hasTrack: boolean): Html {
  const entry = (look: string, text: string): Html =>
    html`<span><i class="swatch ${look}"></i>${text}</span>`;
  return html`<p class="note key">
    ${HEAT_FROM_PERCENT.map((from, step) => entry(`heat-${step}`, `${from}–${HEAT_FROM_PERCENT[step + 1] ?? 100} %`))}
    ${entry('hatched', 'not measured')} ${hasTrack && entry('track', 'our channel')}
  </p>`;
}
