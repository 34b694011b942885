// Konno's adaptive sensing, at the pace of the daemon's windows. The capacity in hand is what is idle of the AP's
// own channel, so an AP on a quiet channel hardly looks elsewhere, and one on a crowded channel looks widely.
// A window's visits are planned at once, so each counts with its expected outcome. The paper's order never
// returns to a channel that it thinks busy; a floor does, and such a channel is found free no sooner than that.
import { type EstimatorSettings, IdleEstimator } from './idle-estimator.ts';
import type { ListeningOrder, ListeningRound } from './order.ts';
import { likeliestIdle, worthObserving } from './sensing-rule.ts';
import { VisitQueue } from './visit-queue.ts';

/** Wi-Fi loads change over minutes, and one visit of seconds says more than many of the paper's 1 ms looks. */
const ESTIMATOR: EstimatorSettings = {
  forgettingPerSecond: 1 / 120,
  minObservations: 2,
  maxObservations: 20,
  keepSeconds: 2 * 3600,
};

export class AdaptiveOrder implements ListeningOrder {
  private readonly estimator = new IdleEstimator(ESTIMATOR);
  private readonly queue = new VisitQueue();

  record(frequencyMhz: number, idleShare: number, atSeconds: number): void {
    this.estimator.record(frequencyMhz, idleShare, atSeconds);
    this.queue.markVisited(frequencyMhz, atSeconds);
  }

  choose(round: ListeningRound): number[] {
    const visits = [...new Set([...this.queue.due(round), ...this.promising(round)])].slice(
      0,
      round.maxVisits,
    );
    for (const frequencyMhz of visits) this.queue.markVisited(frequencyMhz, round.nowSeconds);
    return visits;
  }

  private promising({ frequenciesMhz, maxVisits, nowSeconds, ownIdleShare }: ListeningRound): number[] {
    const left = new Set(this.queue.longestWaitingFirst(frequenciesMhz));
    const visits: number[] = [];
    let capacity = ownIdleShare ?? 0;
    while (visits.length < maxVisits) {
      const next = likeliestIdle(left, (channel) => this.estimator.idleProbability(channel, nowSeconds));
      if (!next) break;
      const { channel, idleProbability } = next;
      if (!worthObserving({ made: visits.length, idleProbability, capacity, capacityIfIdle: 1 })) break;
      visits.push(channel);
      left.delete(channel);
      capacity += idleProbability * (1 - capacity);
    }
    return visits;
  }
}
