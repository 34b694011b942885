// A cell plan as a page. The map is plain SVG: a disc for each cell, and a line for each pair of neighbours.
import { round } from '../../../models/math/statistics.ts';
import { folded, type Html, html, note, section, table } from '../../present/html/markup.ts';
import { SERIES_COUNT } from '../../present/html/style.ts';
import { amount } from '../output.ts';
import { listingTable, planPage } from '../page.ts';
import { cellListing, channelListing, headline, measuresSentence, methodListing } from './listings.ts';
import { type CellMap, channelMarks, keyEntry, mapOf } from './map.ts';
import type { CellsResult } from './result.ts';

/** The usual distance between cells, in the drawing's units; also in pixels, unless the page is too narrow. */
const UNIT = 90;
/** On a map wider than this many cells, names would be too small to read. */
const MAX_NAMED_WIDTH = 16;
/** A larger map scrolls rather than shrink its marks below this. */
const LEAST_PIXELS_PER_CELL = 10;
const MAX_NAME_LENGTH = 11;

export function cellsPage(result: CellsResult): string {
  const map = mapOf(result.site);
  const marks = channelMarks(result.channels);
  const key = result.channels.map(
    (label, channel) =>
      html`<span><span class="swatch ${seriesOf(channel)}"></span>${keyEntry(marks[channel]!, label)}</span>`,
  );
  const rings = result.chosen.changed?.length ? ' A ring marks a cell that changes channel.' : '';
  return planPage('cells', headline(result), measuresSentence(result), result.warnings, [
    section(
      'Map',
      html`<p class="key">${key}</p>`,
      drawMap(result, map, marks),
      note(
        `${map.caption} Each shows its channel and, where there is room, its name and users. A dashed line joins neighbours on different channels: a handover.${rings}`,
      ),
    ),
    html`<div class="figures">
      ${section('Users per channel', listingTable(channelListing(result)))}
      ${section('Methods compared', listingTable(methodListing(result)))}
    </div>`,
    section('Assignment', assignmentTable(result)),
  ]);
}

function assignmentTable(result: CellsResult): Html {
  const { headings, rows } = cellListing(result);
  return rows.length > 200
    ? folded(`All ${amount(rows.length)} cells`, table(headings, rows))
    : table(headings, rows);
}

function seriesOf(channel: number): string {
  return `series-${channel % SERIES_COUNT}`;
}

function drawMap(result: CellsResult, map: CellMap, marks: string[]): Html {
  const { site, channels, chosen } = result;
  const [width, height] = [Math.ceil((map.width + 1) * UNIT), Math.ceil((map.height + 1) * UNIT)];
  const points = map.places.map(({ x, y }) => `${round((x + 0.5) * UNIT, 0)} ${round((y + 0.5) * UNIT, 0)}`);
  const named = map.width <= MAX_NAMED_WIDTH;
  const changed = new Set(chosen.changed);

  const [within, across]: [string[][], string[]] = [channels.map(() => []), []];
  site.layout.neighbours.forEach((others, cell) => {
    const channel = chosen.assignment[cell]!;
    for (const other of others.filter((later) => later > cell)) {
      (chosen.assignment[other] === channel ? within[channel]! : across).push(
        `M${points[cell]!}L${points[other]!}`,
      );
    }
  });

  const discs = site.names.map((name, cell) => {
    const channel = chosen.assignment[cell]!;
    const users = amount(site.layout.users[cell]!);
    const face = named
      ? html`<text y="-8" font-size="19" font-weight="700">${marks[channel]}</text
          ><text y="7" font-size="12">${shortened(name)}</text><text y="21" font-size="10">${users}</text>`
      : html`<text y="17" font-size="${marks[channel]!.length < 3 ? 50 : 36}">${marks[channel]}</text>`;
    const ring =
      changed.has(cell) && html`<circle r="39" fill="none" stroke="var(--ink)" stroke-width="3" />`;
    return html`<g class="${seriesOf(channel)}" transform="translate(${points[cell]})"
      ><title>${name}: channel ${channels[channel]}, ${users} users</title
      ><circle r="35" fill="currentColor" />${ring}${face}</g
    >`;
  });

  const pixels = named ? width : Math.min(4000, Math.max(1060, (map.width + 1) * LEAST_PIXELS_PER_CELL));
  const svg = html`<svg
    role="img"
    aria-label="Map of the cells and their channels"
    width="${pixels}"
    viewBox="0 0 ${width} ${height}"
    text-anchor="middle"
    fill="var(--card)"
  >
    ${within.map(
      (lines, channel) =>
        html`<path
          class="${seriesOf(channel)}"
          d="${lines.join('')}"
          stroke="currentColor"
          stroke-width="${named ? 12 : 30}"
        />`,
    )}
    <path
      d="${across.join('')}"
      stroke="var(--ink)"
      stroke-width="${named ? 1.5 : 8}"
      stroke-dasharray="4 3"
    />
    ${discs}
  </svg>`;
  return named ? html`<figure>${svg}</figure>` : html`<div class="scroll">${svg}</div>`;
}

function shortened(name: string): string {
  const characters = Array.from(name);
  return characters.length > MAX_NAME_LENGTH ? `${characters.slice(0, MAX_NAME_LENGTH - 1).join('')}…` : name;
}
