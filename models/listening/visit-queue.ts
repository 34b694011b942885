import type { ListeningRound } from './order.ts';

/** Who has waited longest. A failed visit counts too, or a channel that cannot be measured would starve the rest. */
export class VisitQueue {
  /** In the order of the visits. */
  private readonly visitedAtSeconds = new Map<number, number>();

  markVisited(frequencyMhz: number, atSeconds: number): void {
    this.visitedAtSeconds.delete(frequencyMhz);
    this.visitedAtSeconds.set(frequencyMhz, atSeconds);
  }

  longestWaitingFirst(frequenciesMhz: readonly number[]): number[] {
    const waiting = new Set(frequenciesMhz);
    const visited = [...this.visitedAtSeconds.keys()].filter((frequencyMhz) => waiting.delete(frequencyMhz));
    return [...waiting, ...visited];
  }

  /** The visits that cannot be put off if every channel is to be measured again within the round's age limit. */
  due({ frequenciesMhz, maxVisits, nowSeconds, windowSeconds, maxAgeSeconds }: ListeningRound): number[] {
    const queue = this.longestWaitingFirst(frequenciesMhz);
    const needed = queue.reduce((most, frequencyMhz, ahead) => {
      const deadlineSeconds = (this.visitedAtSeconds.get(frequencyMhz) ?? -Infinity) + maxAgeSeconds;
      const laterWindows = Math.max(0, Math.floor((deadlineSeconds - nowSeconds) / windowSeconds) - 1);
      return Math.max(most, ahead + 1 - laterWindows * maxVisits);
    }, 0);
    return queue.slice(0, Math.min(needed, maxVisits));
  }
}
