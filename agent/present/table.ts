import { colors } from './terminal.ts';
import { widthOf } from './text-width.ts';

export interface Column {
  title: string;
  align?: 'right';
}

/** Lines up cells, which may be coloured or in any script. Text from outside must already be printable. */
export function formatTable(columns: readonly Column[], rows: readonly (readonly string[])[]): string {
  const lines = [columns.map(({ title }) => colors.bold(title)), ...rows];
  const widths = columns.map((_, index) =>
    lines.reduce((widest, cells) => Math.max(widest, widthOf(cells[index] ?? '')), 0),
  );
  const pad = (cell: string, index: number): string => {
    const space = ' '.repeat(widths[index]! - widthOf(cell));
    return columns[index]!.align === 'right' ? space + cell : cell + space;
  };
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd()).join('\n');
}
