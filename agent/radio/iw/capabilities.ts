import type { Runner } from '../../ports/runner.ts';
import { iw } from './iw.ts';

/** Null where iw does not say. OpenWrt's small build of it leaves some lists out. */
export interface Capabilities {
  /** "phy0". */
  phy: string | null;
  canMonitor: boolean | null;
  canAnnounce: boolean | null;
}

export async function readCapabilities(runner: Runner, phyIndex: number): Promise<Capabilities> {
  return parseCapabilities(await iw(runner, [`phy#${phyIndex}`, 'info']));
}

/** Reads `iw phy PHY info`. */
export function parseCapabilities(text: string): Capabilities {
  const lists = (heading: string, item: string): boolean | null => {
    const items = new RegExp(`^\\t${heading}:\\n((?:\\t\\t.*\\n?)*)`, 'm').exec(text)?.[1];
    return items?.split('\n').some((line) => line.trim() === `* ${item}`) ?? null;
  };
  return {
    phy: /^Wiphy (\S+)$/m.exec(text)?.[1] ?? null,
    canMonitor: lists('Supported interface modes', 'monitor'),
    canAnnounce: lists('Supported commands', 'channel_switch'),
  };
}
