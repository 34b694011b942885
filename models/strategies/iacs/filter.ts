// The first-order filter of IACS-DCA (Sugai's equation 1) and its choice of channel (equation 2).
//
// The paper's filter starts at zero, so it reads low for its first 1 / (1 − β) samples. That is harmless when
// all channels are sampled together, but would favour a channel that is seldom or newly heard. Dividing by the
// weight gathered so far removes the bias, and leaves the order of equally sampled channels as the paper's.

export class PowerFilter {
  private readonly gain: number;
  /** Averaged in mW, never in dBm. */
  meanMw = 0;
  /** 1 − βⁿ after n samples. */
  weight = 0;

  /** `beta` is the forgetting factor β, from 0 to below 1. */
  constructor(beta: number) {
    this.gain = 1 - beta;
  }

  update(powerMw: number): void {
    this.weight += this.gain * (1 - this.weight);
    this.meanMw += (this.gain / this.weight) * (powerMw - this.meanMw);
  }
}

/** The index of the least mean power, the first of equals. A filter without samples never wins; −1 if all are so. */
export function quietest(filters: readonly PowerFilter[]): number {
  let best = -1;
  let leastMw = Infinity;
  for (let index = 0; index < filters.length; index++) {
    const { meanMw, weight } = filters[index]!;
    if (weight > 0 && meanMw < leastMw) {
      best = index;
      leastMw = meanMw;
    }
  }
  return best;
}
