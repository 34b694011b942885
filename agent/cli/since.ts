import { InputError } from '../../models/errors.ts';

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, min: 60, h: 3600, d: 86_400, w: 604_800 };
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d:?\d\d)?)?$/i;

/** Reads "90m" or a date as an ISO time. A date without a zone is in UTC, as every time that we print is. */
export function parseSince(text: string): string {
  const timeMs = agoMs(text.trim()) ?? dateMs(text.trim());
  if (!Number.isNaN(timeMs)) return new Date(timeMs).toISOString();
  throw new InputError(
    'Give an age such as 90m, 12h or 7d, or a date such as 2026-03-01 or "2026-03-01 14:30".',
  );
}

function agoMs(text: string): number | null {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(s|m|min|h|d|w)$/.exec(text) ?? [];
  return amount === undefined ? null : Math.max(0, Date.now() - Number(amount) * UNIT_SECONDS[unit]! * 1000);
}

function dateMs(text: string): number {
  const [, day = '', clock = '00:00', zone = 'Z'] = DATE.exec(text) ?? [];
  // Date.parse would take 30 February for a day in March.
  if (Number.isNaN(Date.parse(day)) || !new Date(day).toISOString().startsWith(day)) return NaN;
  return Date.parse(`${day}T${clock}${zone.toUpperCase().replace('UTC', 'Z')}`);
}
