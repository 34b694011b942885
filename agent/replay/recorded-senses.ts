import type { Air } from '../../models/air.ts';
import { type Block, coveredMhz } from '../../models/radio/block.ts';
import { Evidence } from '../listen/evidence.ts';
import type { Brief, Sensed, Senses } from '../listen/senses.ts';
import type { Clock } from '../ports/clock.ts';
import type { MonitorStatus } from '../ports/daemon.ts';

/** Transmitters and networks held between windows. Unlike a radio, a file can flood thousands of frequencies. */
const MAX_REMEMBERED = 65_536;

/** Evidence from a recording, which listens where it did, whatever the daemon would have liked. */
export class RecordedSenses implements Senses {
  /** What the next window will have heard. */
  heard: Air = { channels: [], own: null };
  private readonly evidence = new Evidence();

  constructor(private readonly clock: Clock) {}

  endWindow({ config }: Brief): Promise<Sensed> {
    const { channels, own, overheard = [] } = this.heard;
    const nowMs = this.clock.monotonicMs();
    for (const channel of channels) this.evidence.add(channel, nowMs);
    this.evidence.forgetBefore(nowMs - config.listening.maxAgeSeconds * 1000);
    const air = this.evidence.air(own, overheard);
    this.forgetExcess(air);
    return Promise.resolve({ air, measured: channels, trafficMbps: own?.throughputMbps ?? 0 });
  }

  measuredBefore(blocks: readonly Block[], sinceMs: number): number[] {
    const primariesMhz = blocks.map(({ primaryMhz }) => primaryMhz);
    // The rest of a wide channel counts only if the recording covers it at all.
    return blocks
      .flatMap(coveredMhz)
      .filter((frequencyMhz) => primariesMhz.includes(frequencyMhz) || this.evidence.at(frequencyMhz))
      .filter((frequencyMhz) => this.evidence.measuredAtMs(frequencyMhz) < sinceMs);
  }

  beginWindow = (): Promise<void> => Promise.resolve();
  isRipe = (): boolean => true;
  startOver = (): Promise<void> => Promise.resolve();
  close = (): Promise<void> => Promise.resolve();
  monitors = (): MonitorStatus[] => [];

  /** The oldest measurements go first. */
  private forgetExcess({ channels }: Air): void {
    const { evidence } = this;
    const newestFirst = channels
      .map(({ frequencyMhz }) => frequencyMhz)
      .sort((a, b) => evidence.measuredAtMs(b) - evidence.measuredAtMs(a));
    let remembered = 0;
    const firstTooMany = newestFirst.find((frequencyMhz) => {
      const { traffic, networks } = evidence.at(frequencyMhz)!;
      remembered += (traffic?.transmitters.length ?? 0) + (networks?.length ?? 0);
      return remembered > MAX_REMEMBERED;
    });
    if (firstTooMany !== undefined) evidence.forgetBefore(evidence.measuredAtMs(firstTooMany) + 1);
  }
}
