// The shape that all of iw's listings share: a heading, then indented "label: value" lines.

export interface Section {
  /** What the heading's pattern matched. */
  heading: RegExpExecArray;
  lines: string[];
}

/** Splits at each line that matches `heading`. Lines before the first are dropped. */
export function sections(lines: string | readonly string[], heading: RegExp): Section[] {
  const found: Section[] = [];
  for (const line of typeof lines === 'string' ? lines.split(/\r?\n/) : lines) {
    const match = heading.exec(line);
    if (match) found.push({ heading: match, lines: [] });
    else found.at(-1)?.lines.push(line);
  }
  return found;
}

/** What follows `label` on the first line that starts with it, indentation and bullets aside. */
export function valueOf(lines: readonly string[], label: string): string | null {
  for (const line of lines) {
    const text = line.replace(/^[\s*]+/, '');
    if (text.startsWith(label)) return text.slice(label.length).trim();
  }
  return null;
}

export function numberOf(lines: readonly string[], label: string): number | null {
  const value = Number.parseFloat(valueOf(lines, label) ?? '');
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : null;
}

/** In whole MHz. Null outside 2.4, 5 and 6 GHz: iw also lists radios for 900 MHz and 60 GHz. */
export function frequencyMhzOf(lines: readonly string[], label: string): number | null {
  const frequencyMhz = Math.round(numberOf(lines, label) ?? 0);
  return frequencyMhz >= 2400 && frequencyMhz <= 7200 ? frequencyMhz : null;
}
