import type { Block } from '../../models/radio/block.ts';
import type { Assessment } from '../../models/strategies/strategy.ts';

/** The weight of the newest window in a challenger's running score. */
const SMOOTHING = 0.3;

export interface Challenger {
  assessment: Assessment;
  /** Windows in a row in which it has led by the margin. */
  windows: number;
  runningScore: number;
}

/** Counts, for each channel, how long it has been clearly better than ours. */
export class Agreement {
  private challengers = new Map<number, Challenger>();

  /** Returns the channels that reach `scoreToBeat`, in the strategy's order. All others start again from nothing. */
  update(assessments: readonly Assessment[], scoreToBeat: (block: Block) => number): Challenger[] {
    const earlier = this.challengers;
    this.challengers = new Map();
    for (const assessment of assessments) {
      const { score, block } = assessment;
      if (score === null || !(score >= scoreToBeat(block))) continue;
      const { windows = 0, runningScore = score } = earlier.get(keyOf(block)) ?? {};
      this.challengers.set(keyOf(block), {
        assessment,
        windows: windows + 1,
        runningScore: runningScore + SMOOTHING * (score - runningScore),
      });
    }
    return [...this.challengers.values()];
  }

  reset(): void {
    this.challengers.clear();
  }
}

function keyOf({ primaryMhz, centerMhz }: Block): number {
  return primaryMhz * 10_000 + centerMhz;
}
