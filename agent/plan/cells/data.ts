// A cell plan for programs and spreadsheets.
import { formatCsv } from '../output.ts';
import type { CellsResult } from './result.ts';

export const CELLS_SCHEMA = 1;

export function cellsJson({ site, channels, chosen, outcomes, warnings }: CellsResult): object {
  const channelOf = (cell: number): string | number => jsonLabel(channels[chosen.assignment[cell]!]!);
  // Object.fromEntries defines its keys, so a name such as __proto__ stays a name.
  return {
    schema: CELLS_SCHEMA,
    method: chosen.method,
    channels: channels.map(jsonLabel),
    assignment: Object.fromEntries(site.names.map((name, cell) => [name, channelOf(cell)])),
    usersPerChannel: Object.fromEntries(
      channels.map((label, channel) => [label, chosen.usersPerChannel[channel]]),
    ),
    standardDeviation: chosen.spread,
    handoverLikelihood: chosen.handover,
    changes:
      chosen.changed?.map((cell) => ({
        cell: site.names[cell],
        from: jsonLabel(site.current![cell]!),
        to: channelOf(cell),
      })) ?? null,
    comparison: outcomes.map(({ method, spread, handover, changed }) => ({
      method,
      standardDeviation: spread,
      handoverLikelihood: handover,
      changes: changed?.length ?? null,
    })),
    warnings,
  };
}

export function cellsCsv({ site, channels, chosen }: CellsResult): string {
  const { names, layout, current } = site;
  return formatCsv([
    ['cell', 'users', 'channel', ...(current ? ['previous'] : [])],
    ...names.map((name, cell) => [
      name,
      layout.users[cell]!,
      channels[chosen.assignment[cell]!]!,
      ...(current ? [current[cell]!] : []),
    ]),
  ]);
}

/** A label that is a plain number is printed as one. */
function jsonLabel(label: string): string | number {
  return /^(0|[1-9]\d{0,14})$/.test(label) ? Number(label) : label;
}
