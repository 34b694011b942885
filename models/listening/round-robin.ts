import type { ListeningOrder, ListeningRound } from './order.ts';
import { VisitQueue } from './visit-queue.ts';

/** Uses every visit, and takes the channels in turn whatever they showed. */
export class RoundRobinOrder implements ListeningOrder {
  private readonly queue = new VisitQueue();

  record(frequencyMhz: number, _idleShare: number, atSeconds: number): void {
    this.queue.markVisited(frequencyMhz, atSeconds);
  }

  choose({ frequenciesMhz, maxVisits, nowSeconds }: ListeningRound): number[] {
    const visits = this.queue.longestWaitingFirst(frequenciesMhz).slice(0, maxVisits);
    for (const frequencyMhz of visits) this.queue.markVisited(frequencyMhz, nowSeconds);
    return visits;
  }
}
