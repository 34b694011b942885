// The holds that listening more would not lift.
import type { Block } from '../../models/radio/block.ts';
import { duration } from '../../models/wording.ts';
import type { PolicyConfig } from '../config/config.ts';
import type { Hold } from '../ports/store.ts';
import type { Restraint } from './restraint.ts';
import type { View } from './view.ts';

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

/** The gain in score that a switch must bring right now. */
export function priceOfSwitch(view: View, policy: PolicyConfig): number {
  const disturbs = view.clients > 0 && view.trafficMbps >= policy.activeMbps && !view.inMaintenance;
  return policy.margin + (disturbs ? policy.activeMargin : 0);
}
