import { messageOf } from '../../models/errors.ts';
import { type Block, blockLabel, sameBlock } from '../../models/radio/block.ts';
import type { ApStatus } from '../ports/access-point.ts';
import type { Rig } from '../ports/radio.ts';

export type MoveResult =
  /** `damage` is what did not survive the switch. */
  | { arrived: true; status: ApStatus; damage: string | null }
  /** With `uncertain`, the AP may have moved, or may yet. */
  | { arrived: false; error: string; uncertain: boolean };

/** Makes one switch and checks its result: hostapd's word alone proves little. */
export async function moveAp(
  rig: Rig,
  target: Block,
  from: ApStatus,
  byRestart: boolean,
): Promise<MoveResult> {
  const { accessPoint } = rig;
  let error: string | null = null;
  try {
    await (byRestart ? accessPoint.restartOn(target, from) : accessPoint.switchTo(target, from));
  } catch (failure) {
    error = messageOf(failure);
  }
  const status = await accessPoint.status().catch(() => null);
  if (error === null && status?.block.primaryMhz === target.primaryMhz) {
    return { arrived: true, status, damage: await damageOf(rig, target, from, status) };
  }
  error ??= status
    ? `hostapd reported the switch finished, but is on channel ${blockLabel(status.block)}.`
    : 'hostapd stopped answering after the switch.';
  return { arrived: false, error, uncertain: status === null || !sameBlock(status.block, from.block) };
}

async function damageOf(rig: Rig, target: Block, before: ApStatus, after: ApStatus): Promise<string | null> {
  const lostModes = before.modes.filter((mode) => !after.modes.includes(mode));
  if (lostModes.length > 0) return `the AP lost ${lostModes.join(' and ').toUpperCase()} in the switch`;
  if (after.block.widthMhz !== target.widthMhz) {
    return `the AP runs at ${after.block.widthMhz} MHz instead of ${target.widthMhz} MHz since the switch`;
  }
  if (after.state === 'radar-check') return null;
  const frequencies = await rig.radio.interfaceFrequencies().catch((): Record<string, number> => ({}));
  const strays = before.bsses
    .map((bss) => bss.interface)
    .filter((name) => (frequencies[name] ?? target.primaryMhz) !== target.primaryMhz);
  return strays.length > 0 ? `${strays.join(' and ')} did not move with the rest of the radio` : null;
}

export function clientsOf({ bsses }: ApStatus): number {
  return bsses.reduce((total, { clients }) => total + clients, 0);
}
