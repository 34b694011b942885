// Reads hostapd's reply to STATUS.
import { type Block, blocksAt, type WidthMhz } from '../../../models/radio/block.ts';
import { bandOf, frequencyOf } from '../../../models/radio/channel.ts';
import type { ApStatus, Bss, Mode } from '../../ports/access-point.ts';
import { STATE_NAME, stateOf } from '../checks.ts';

const MODE_KEYS: [Mode, string][] = [
  ['ht', 'ieee80211n'],
  ['vht', 'ieee80211ac'],
  ['he', 'ieee80211ax'],
  ['eht', 'ieee80211be'],
];
/** By the values of `*_oper_chwidth`. At 0 the secondary channel decides between 20 and 40 MHz. */
const WIDTHS_MHZ: Record<number, WidthMhz> = { 1: 80, 2: 160, 9: 320 };
const EIGHTY_PLUS_EIGHTY = 3;

export interface HostapdStatus extends Omit<ApStatus, 'canAnnounce'> {
  beaconIntervalMs: number;
  dtimPeriod: number;
}

type Fields = ReadonlyMap<string, string>;

/** Throws, in words for the operator, unless the AP is on the air or checking for radar. */
export function parseStatus(text: string, interfaceName: string): HostapdStatus {
  const fields = new Map([...text.matchAll(/^([\w[\]]+)=(.*)$/gm)].map(([, key, value]) => [key!, value!]));
  const stateName = STATE_NAME.exec(fields.get('state') ?? '')?.[0];
  if (!stateName)
    throw new Error(`hostapd on ${interfaceName} gave no status. It may be built without that command.`);
  const state = stateOf(interfaceName, stateName);
  const modes = MODE_KEYS.filter(([, key]) => whole(fields, key) > 0).map(([mode]) => mode);
  const block = blockOf(fields, modes);
  if (!block) {
    throw new Error(
      `The AP on ${interfaceName} is on no standard channel of 20 to 320 MHz in one piece, so it cannot be moved. Change its channel or width in hostapd's configuration.`,
    );
  }
  return {
    state,
    block,
    modes,
    bsses: bssesOf(fields),
    beaconIntervalMs: 1.024 * (Math.max(0, whole(fields, 'beacon_int')) || 100),
    dtimPeriod: Math.max(1, whole(fields, 'dtim_period')),
  };
}

function blockOf(fields: Fields, modes: readonly Mode[]): Block | undefined {
  const primaryMhz = whole(fields, 'freq');
  const band = bandOf(primaryMhz);
  const newest = band === '2.4' ? undefined : modes.findLast((mode) => mode !== 'ht');
  const operation = (key: string): number => (newest ? whole(fields, `${newest}_oper_${key}`) : 0);
  const centredOn = (segment: string, widthsMhz: readonly WidthMhz[]): Block | undefined =>
    widthsMhz
      .flatMap((widthMhz) => blocksAt(primaryMhz, widthMhz))
      .find(({ centerMhz }) => centerMhz === frequencyOf(operation(`centr_freq_${segment}_idx`), band));

  if (operation('chwidth') === EIGHTY_PLUS_EIGHTY) return undefined;
  // In 6 GHz the operating class sets the width, and only the centre shows it.
  const byCenter = band === '6' ? centredOn('seg0', [20, 40, 80, 160, 320]) : undefined;
  const offset = whole(fields, 'secondary_channel');
  const widthMhz = WIDTHS_MHZ[operation('chwidth')] ?? (offset ? 40 : 20);
  const blocks = blocksAt(primaryMhz, widthMhz);
  return (
    centredOn('seg1', [160]) ??
    byCenter ??
    (widthMhz === 40 ? blocks.find(({ centerMhz }) => centerMhz === primaryMhz + 10 * offset) : blocks[0])
  );
}

function bssesOf(fields: Fields): Bss[] {
  const bsses: Bss[] = [];
  for (let index = 0; fields.has(`bssid[${index}]`); index++) {
    bsses.push({
      interface: fields.get(`bss[${index}]`) ?? '',
      bssid: fields.get(`bssid[${index}]`)!.toLowerCase(),
      clients: Math.max(0, whole(fields, `num_sta[${index}]`)),
    });
  }
  return bsses;
}

/** 0 where the field is absent or no number. */
function whole(fields: Fields, key: string): number {
  const text = fields.get(key) ?? '';
  return /^-?\d{1,6}$/.test(text) ? Number(text) : 0;
}
