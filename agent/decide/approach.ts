import type { Random } from '../../models/math/random.ts';
import { channelOf } from '../../models/radio/channel.ts';
import { counted } from '../../models/wording.ts';
import type { PolicyConfig } from '../config/config.ts';
import type { Hold } from '../ports/store.ts';
import type { Challenger } from './agreement.ts';
import type { View } from './view.ts';

/** Everything that a switch rests on is measured again within this many of the last agreeing windows. */
const CONFIRMING_WINDOWS = 3;
/** Neighbours are often released together, by a hold that began at one power cut or by the same maintenance hour. */
const JITTER_FACTOR_AFTER_HOLD = 4;

/** The last steps to a switch that nothing else forbids: agreement, fresh measurements, and a random wait. */
export class Approach {
  private confirmSinceMs: number | null = null;
  private waitWindows: number | null = null;

  constructor(private readonly random: Random) {}

  /** No holds means go. */
  advance(
    leader: Challenger,
    neededWindows: number,
    view: View,
    policy: PolicyConfig,
  ): { holds: Hold[]; focusMhz: number[] } {
    const target = leader.assessment.block;
    const missingWindows = neededWindows - leader.windows;
    if (missingWindows < CONFIRMING_WINDOWS) this.confirmSinceMs ??= view.nowMs;
    else this.confirmSinceMs = null;
    const staleMhz = view.measuredBefore([target, view.current], this.confirmSinceMs ?? -Infinity);
    const focusMhz = [...new Set([target.primaryMhz, ...staleMhz])];
    if (missingWindows > 0) {
      // A long wait is not worth a scan in every window.
      const resting = leader.windows >= policy.agreeWindows && this.confirmSinceMs === null;
      return { holds: [agreementHold(leader, neededWindows, policy)], focusMhz: resting ? [] : focusMhz };
    }

    const holds: Hold[] = [];
    const spread = policy.jitterWindows * (missingWindows < 0 ? JITTER_FACTOR_AFTER_HOLD : 1);
    this.waitWindows ??= this.random.below(spread + 1);
    if (this.waitWindows > 0) {
      const wait = counted(this.waitWindows--, 'window');
      holds.push({ cause: 'jitter', detail: `waiting ${wait}, so that neighbours do not move together` });
    }
    if (staleMhz.length > 0) {
      const channels = staleMhz.map(channelOf).join(', ');
      holds.push({ cause: 'no-data', detail: `channel ${channels} must be measured again first` });
    }
    return { holds, focusMhz };
  }

  abandon(): void {
    this.confirmSinceMs = null;
    this.waitWindows = null;
  }
}

function agreementHold({ windows }: Challenger, neededWindows: number, { agreeWindows }: PolicyConfig): Hold {
  const why = neededWindows > agreeWindows ? ', as leads of this size come and go here' : '';
  return { cause: 'agreement', detail: `only ${windows} of ${neededWindows} windows agree so far${why}` };
}
