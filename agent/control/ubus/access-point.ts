// Steers one radio of OpenWrt's hostapd over ubus. A call's success proves nothing, and `get_status` shows
// the new channel while the switch is pending, so a move counts as made only when the kernel has every BSS there.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Block, blockLabel } from '../../../models/radio/block.ts';
import { duration } from '../../../models/wording.ts';
import type { AccessPoint, ApStatus } from '../../ports/access-point.ts';
import type { Runner } from '../../ports/runner.ts';
import { listInterfaces } from '../../radio/iw/interfaces.ts';
import { checkMove } from '../checks.ts';
import { countdownBeacons } from '../hostapd/commands.ts';
import { RadarWatch } from './radar.ts';
import { readStatus } from './status.ts';
import { onRadarChannel, switchCall, wouldDegrade } from './switch-call.ts';
import { callUbus, UbusRefusal } from './ubus.ts';

/** The time limit is beyond the countdown. */
const PATIENCE = { finishTimeoutMs: 20_000, lookEveryMs: 500 };

export function createUbusAccessPoint(runner: Runner, name: string, patience = PATIENCE): AccessPoint {
  const radar = new RadarWatch(runner, `hostapd.${name}`);
  let closed = false;

  const move = async (target: Block, from: ApStatus, mayRestart: boolean): Promise<void> => {
    const now = await readStatus(runner, name);
    checkMove(name, { from: from.block, now: now.block, target });
    const beacons = countdownBeacons(now.dtimPeriod);
    const { object, method, message } = switchCall(name, target, now, { beacons, mayRestart });
    await callUbus(runner, object, method, message).catch((error: unknown) => {
      throw explainRefusal(error, name, target);
    });
    await arrival(target, now, beacons * now.beaconIntervalMs + patience.finishTimeoutMs);
  };

  const arrival = async (target: Block, from: ApStatus, limitMs: number): Promise<void> => {
    const deadlineMs = performance.now() + limitMs;
    let behind = from.bsses.map((bss) => bss.interface);
    while (performance.now() < deadlineMs && !closed) {
      await sleep(patience.lookEveryMs);
      // An operator who reaches the router over its Wi-Fi loses it for a moment.
      const interfaces = await listInterfaces(runner).catch(() => []);
      const arrived = interfaces.filter(({ block }) => block?.primaryMhz === target.primaryMhz);
      behind = behind.filter((bss) => !arrived.some((entry) => entry.name === bss));
      if (behind.length === 0) return;
      if (onRadarChannel(target) && (await checkingForRadar(target))) return;
    }
    throw new Error(
      `hostapd accepted the move to channel ${blockLabel(target)}, but ${behind.join(', ')} did not arrive within ${duration(limitMs / 1000)}. Check \`logread\`.`,
    );
  };

  const checkingForRadar = async (target: Block): Promise<boolean> => {
    const now = await readStatus(runner, name).catch(() => null);
    return now?.state === 'radar-check' && now.block.primaryMhz === target.primaryMhz;
  };

  return {
    async status() {
      const { state, block, modes, bsses, canAnnounce } = await readStatus(runner, name);
      await radar.update(onRadarChannel(block));
      return { state, block, modes, bsses, canAnnounce };
    },
    switchTo: (target, from) => move(target, from, false),
    restartOn: (target, from) => move(target, from, true),
    onRadar: (listener) => void radar.listeners.push(listener),
    close() {
      closed = true;
      return radar.close();
    },
  };
}

function explainRefusal(error: unknown, name: string, target: Block): unknown {
  if (!(error instanceof UbusRefusal)) return error;
  if (error.reason === 'Method not found') return wouldDegrade(name);
  if (error.reason !== 'Operation not supported') return error;
  return new Error(
    `hostapd refused to move ${name} to channel ${blockLabel(target)}. The driver cannot announce a switch, the channel is not allowed, or another switch is under way; \`logread\` may say which.`,
  );
}
