// The commands that move an AP.
import { clamp } from '../../../models/math/statistics.ts';
import { type Block, secondaryOffset } from '../../../models/radio/block.ts';
import { bandOf, channelOf } from '../../../models/radio/channel.ts';
import type { Mode } from '../../ports/access-point.ts';

/**
 * How many beacons announce a switch. A sleeping client wakes only for DTIM beacons and misses some,
 * and with several BSSes a short countdown can end before hostapd has told the last of them.
 */
export function countdownBeacons(dtimPeriod = 2): number {
  return clamp(5 * dtimPeriod, 15, 100);
}

/** hostapd switches off whatever this leaves out, so it names the width and every mode. */
export function switchCommand(target: Block, modes: readonly Mode[], beacons: number): string {
  return [
    `CHAN_SWITCH ${beacons} ${target.primaryMhz}`,
    `sec_channel_offset=${secondaryOffset(target)}`,
    `center_freq1=${target.centerMhz}`,
    `bandwidth=${target.widthMhz}`,
    ...modes,
  ].join(' ');
}

/** The settings that the next ENABLE starts from. The width is not among them, as it does not change. */
export function settingCommands(target: Block, modes: readonly Mode[]): string[] {
  const offset = secondaryOffset(target);
  // In 6 GHz hostapd derives the secondary channel itself.
  const hasSecondary = offset !== 0 && bandOf(target.primaryMhz) !== '6';
  return [
    `channel ${channelOf(target.primaryMhz)}`,
    ...(hasSecondary ? [`ht_capab [HT40${offset > 0 ? '+' : '-'}]`] : []),
    ...modes
      .filter((mode) => mode !== 'ht')
      .map((mode) => `${mode}_oper_centr_freq_seg0_idx ${channelOf(target.centerMhz)}`),
  ].map((setting) => `SET ${setting}`);
}
