// The holds that listening more would not lift.
import type { Block } from '../../models/radio/block.ts';
import { NON_OVERLAPPING_MHZ } from '../../models/radio/channel.ts';
import { duration } from '../../models/wording.ts';
import type { PolicyConfig } from '../config/config.ts';
import type { Hold } from '../ports/store.ts';
import type { Restraint } from './restraint.ts';
import type { View } from './view.ts';

const STRADDLING_MARGINS = 1.5;

/** What rules out this target, though another might do. */
export function targetHold(target: Block, view: View, restraint: Restraint): Hold | null {
  const avoidedSeconds = restraint.avoidedSeconds(target, view.nowMs);
  if (avoidedSeconds > 0) {
    return { cause: 'avoided', detail: `that channel is avoided for another ${duration(avoidedSeconds)}` };
  }
  if (view.clients > 0 && !view.inMaintenance && view.needsRadarCheck(target)) {
    return { cause: 'radar', detail: 'its radar check would drop the clients for a minute or more' };
  }
  return null;
}

/** What rules out every move of our own choosing. */
export function standingHolds(view: View, restraint: Restraint, policy: PolicyConfig): Hold[] {
  const holds = restraint.bans(policy, view.nowMs);
  const holdLeftSeconds = restraint.holdLeftSeconds(policy, view.nowMs);
  if (holdLeftSeconds > 0) {
    holds.push({ cause: 'hold-time', detail: `the hold time has ${duration(holdLeftSeconds)} to run` });
  }
  if (policy.maintenanceOnly && !view.inMaintenance) {
    holds.push({ cause: 'maintenance', detail: 'switches wait for the maintenance window' });
  }
  if (!view.canMove) {
    holds.push({
      cause: 'no-csa',
      detail: 'the driver cannot announce a switch, and a restart is not allowed',
    });
  }
  return holds;
}

/** Silence is never active, not even with `active_mbps = 0`. */
export function isActiveTraffic(trafficMbps: number, { activeMbps }: PolicyConfig): boolean {
  return trafficMbps > 0 && trafficMbps >= activeMbps;
}

/** The gain in score that a switch must bring right now. */
export function priceOfSwitch(view: View, policy: PolicyConfig): number {
  const disturbs = view.clients > 0 && isActiveTraffic(view.trafficMbps, policy) && !view.inMaintenance;
  return policy.margin + (disturbs ? policy.activeMargin : 0);
}

/**
 * What a channel between 1, 6 and 11 must gain on top. It often looks a little better, but spoils two channels for
 * the neighbours, and once they all do likewise, all are worse off. A list without those three is another plan.
 */
export function straddlingCost({ primaryMhz }: Block, { candidates }: View, policy: PolicyConfig): number {
  const straddles =
    !NON_OVERLAPPING_MHZ.includes(primaryMhz) &&
    NON_OVERLAPPING_MHZ.every((gridMhz) => candidates.some((block) => block.primaryMhz === gridMhz));
  return straddles ? STRADDLING_MARGINS * policy.margin : 0;
}

export function marginHold(price: number, straddling: number): Hold {
  const where = straddling > 0 ? ' to a channel other than 1, 6 and 11' : '';
  return {
    cause: 'margin',
    detail: `a switch${where} must gain at least ${(price + straddling).toFixed(2)}`,
  };
}
