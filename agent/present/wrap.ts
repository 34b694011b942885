const WIDEST_LINE = 100;
const NARROWEST_TEXT = 30;

/** Breaks plain text to fit the terminal, indenting every line after the first as far as `lead` reaches. */
export function wrapped(lead: string, text: string): string {
  const lineWidth = Math.min(WIDEST_LINE, process.stdout.columns || WIDEST_LINE);
  const width = Math.max(NARROWEST_TEXT, lineWidth - lead.length);
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
  return lead + lines.join(`\n${' '.repeat(lead.length)}`);
}
