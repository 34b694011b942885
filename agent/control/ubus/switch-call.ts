// Which ubus call moves a radio without changing its width or mode. Neither touches UCI.
//
// `hostapd.IFACE switch_chan` keeps HT, VHT and HE, but switches EHT off. It also discards the centre that it
// is given and derives its own, which is right only up to 40 MHz, and for 80 MHz in 5 GHz. The rest needs
// `hostapd switch_channel`, which only recent releases have, and which cannot restart the AP.
import { type Block, coveredMhz, secondaryOffset } from '../../../models/radio/block.ts';
import { bandOf, usuallyNeedsRadarCheck } from '../../../models/radio/channel.ts';
import type { ApStatus } from '../../ports/access-point.ts';
import type { UbusStatus } from './status.ts';

export interface SwitchCall {
  object: string;
  method: string;
  message: object;
}

/** Whether every OpenWrt release can move a radio like this one over ubus. */
export function suitsUbus({ block, modes }: Pick<ApStatus, 'block' | 'modes'>): boolean {
  return !modes.includes('eht') && block.widthMhz <= (bandOf(block.primaryMhz) === '5' ? 80 : 40);
}

export function onRadarChannel(block: Block): boolean {
  return coveredMhz(block).some(usuallyNeedsRadarCheck);
}

export function switchCall(
  name: string,
  target: Block,
  from: UbusStatus,
  { beacons, mayRestart }: { beacons: number; mayRestart: boolean },
): SwitchCall {
  if (suitsUbus({ block: target, modes: from.modes })) {
    const message = {
      freq: target.primaryMhz,
      bcn_count: beacons,
      bandwidth: target.widthMhz,
      center_freq1: target.centerMhz,
      sec_channel_offset: secondaryOffset(target),
      // `force` restarts the AP if the announcement is refused, which is also the only way into a radar check.
      force: mayRestart || (onRadarChannel(target) && from.canAnnounce !== false),
    };
    return { object: `hostapd.${name}`, method: 'switch_chan', message };
  }
  if (mayRestart || from.phy === null || target.widthMhz > 160) throw wouldDegrade(name);
  const message = {
    phy: from.phy,
    frequency: target.primaryMhz,
    csa_count: beacons,
    center_freq1: target.centerMhz,
    sec_channel: secondaryOffset(target),
  };
  return { object: 'hostapd', method: 'switch_channel', message };
}

export function wouldDegrade(name: string): Error {
  return new Error(
    `ubus cannot move ${name} and keep its width and mode, so it was left alone. Install hostapd-utils and restart chanpilot, so that it can use hostapd_cli.`,
  );
}
