import type { Diagnosis } from '../doctor/diagnose.ts';
import type { Finding } from '../doctor/finding.ts';
import { colorsFor, printable } from './terminal.ts';

const LEVEL_COLORS = { ok: 'green', warning: 'yellow', problem: 'red' } as const;
const LEVEL_WIDTH = 'problem'.length;
const WIDEST_COLUMNS = 110;

export function formatFindings(findings: readonly Finding[], stream: NodeJS.WriteStream): string {
  const colors = colorsFor(stream);
  const topicWidth = Math.max(0, ...findings.map(({ topic }) => printable(topic).length));
  const indent = LEVEL_WIDTH + topicWidth + 4;
  // A pipe gets whole sentences, for grep.
  const columns = stream.isTTY ? Math.max(30, Math.min(stream.columns, WIDEST_COLUMNS) - indent) : Infinity;
  return findings
    .map(({ level, topic, text, fix }) => {
      const label = `${colors[LEVEL_COLORS[level]](level.padEnd(LEVEL_WIDTH))}  ${printable(topic).padEnd(topicWidth)}  `;
      const lines = [text, ...(fix === null ? [] : [`Fix: ${fix}`])].flatMap((each) =>
        wrap(printable(each), columns),
      );
      return label + lines.join(`\n${' '.repeat(indent)}`);
    })
    .join('\n');
}

export function formatVerdict({ ready, aps }: Diagnosis): string {
  if (!ready) return 'chanpilot cannot steer here until the problems above are mended.';
  const abilities = aps.map(
    ({ ap, canAnnounce }) => `${canAnnounce === false ? 'advise on' : 'steer'} ${printable(ap)}`,
  );
  return `chanpilot can ${abilities.join(' and ')}. Add --print-config for a configuration that starts with a dry run.`;
}

function wrap(text: string, columns: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const line = lines.at(-1);
    if (line !== undefined && line.length + word.length < columns)
      lines[lines.length - 1] = `${line} ${word}`;
    else lines.push(word);
  }
  return lines;
}
