import { widthOf } from './text-width.ts';

const [HOME, ERASE_BELOW] = ['\x1b[H', '\x1b[J'];

/** Replaces what a terminal shows with as much of the text as fits, so that its top never scrolls away. */
export function fitToScreen(text: string, screen: { columns: number; rows: number }): string {
  // A serial console may not know its size.
  const [columns, rows] = [screen.columns || 80, screen.rows || 24];
  let rowsLeft = rows - 1;
  const fitting = text
    .split('\n')
    .filter((line) => (rowsLeft -= Math.ceil(widthOf(line) / columns) || 1) >= 0);
  return HOME + ERASE_BELOW + fitting.join('\n');
}
