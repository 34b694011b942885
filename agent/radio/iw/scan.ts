// Reads `iw dev IFACE scan`. Strangers chose most of this text, so the first of each field counts:
// the kernel's own come before the elements.
import type { Network } from '../../../models/air.ts';
import { ssidText } from '../../../models/radio/ssid.ts';
import { announcedBlock } from './scan-block.ts';
import { frequencyMhzOf, numberOf, sections, valueOf } from './text.ts';

/** The kernel's own limit on scan results. Past it, the strongest are kept. */
export const MAX_NETWORKS = 1000;
const HEADING = /^BSS ((?:[0-9a-f]{2}:){5}[0-9a-f]{2})/i;
const WEAKEST_DBM = -127;

/** The kernel lists what it has cached from earlier scans too; `maxAgeMs` leaves those out. */
export function parseScan(text: string, maxAgeMs = Infinity): Network[] {
  const networks = new Map<string, Network>();
  for (const { heading, lines } of sections(text, HEADING)) {
    const primaryMhz = frequencyMhzOf(lines, 'freq:');
    if (primaryMhz === null || ageMs(lines) > maxAgeMs) continue;
    const bssid = heading[1]!.toLowerCase();
    const key = `${bssid} ${primaryMhz}`;
    if (networks.has(key)) continue;
    networks.set(key, {
      bssid,
      ssid: unescapeSsid(valueOf(lines, 'SSID:') ?? ''),
      block: announcedBlock(primaryMhz, lines),
      signalDbm: signalDbm(valueOf(lines, 'signal:') ?? ''),
      airtimeShare: null,
      beacons: null,
      load: bssLoad(lines),
    });
  }
  return [...networks.values()]
    .sort((a, b) => (b.signalDbm ?? WEAKEST_DBM) - (a.signalDbm ?? WEAKEST_DBM))
    .slice(0, MAX_NETWORKS);
}

function ageMs(lines: readonly string[]): number {
  const age = lines.map((line) => /^\s*last seen: (\d+) ms ago/.exec(line)).find(Boolean);
  return Number(age?.[1] ?? 0);
}

/** Some drivers give a quality such as 70/100, which is no power, and some give 0 or −128 for no reading. */
function signalDbm(text: string): number | null {
  const dbm = Number.parseFloat(text);
  return text.endsWith('dBm') && dbm < 0 && dbm >= WEAKEST_DBM ? dbm : null;
}

function bssLoad(lines: readonly string[]): Network['load'] {
  const stations = numberOf(lines, 'station count:') ?? -1;
  const utilisation = numberOf(lines, 'channel utilisation:') ?? -1;
  if (stations < 0 || utilisation < 0 || utilisation > 255) return null;
  return { stations, busyShare: utilisation / 255 };
}

/** iw writes every byte but printable ASCII as \xNN, the backslash included. */
function unescapeSsid(text: string): string {
  const bytes = Buffer.from(text)
    .toString('latin1')
    .replace(/\\x([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return ssidText(Buffer.from(bytes, 'latin1'));
}
