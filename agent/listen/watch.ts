import type { Air, ChannelEvidence } from '../../models/air.ts';
import { channelOf } from '../../models/radio/channel.ts';
import { percent } from '../../models/wording.ts';
import type { Faults } from '../daemon/faults.ts';
import { Meter } from '../measure/meter.ts';
import type { Clock } from '../ports/clock.ts';
import type { MonitorStatus } from '../ports/daemon.ts';
import type { Monitor } from '../ports/radio.ts';
import { Feed } from './feed.ts';
import { Surveyor } from './surveyor.ts';
import type { Tour } from './tours.ts';
import { Tuner } from './tuner.ts';

/** Below this share of frames kept, scaling up what is left would be a guess. */
const LEAST_KEPT_SHARE = 0.5;
const SILENT_WINDOWS_TO_STALL = 2;
const JAMMED_BUSY_SHARE = 0.9;

/** One monitor's part in a window. It reports only what it can vouch for: a deaf monitor must never make the air look idle. */
export class Watch {
  /** As of its last capture. */
  sharesApRadio = false;
  private readonly meter = new Meter();
  private readonly feed: Feed;
  private readonly tuner: Tuner;
  private readonly surveyor: Surveyor;
  private tunableMhz: Set<number> | null = null;
  private counted = { frames: 0, dropped: 0 };
  private framesAtLastTune = 0;
  private silentWindows = 0;
  private missesData = false;

  constructor(
    private readonly monitor: Monitor,
    clock: Clock,
    private readonly faults: Faults,
  ) {
    this.feed = new Feed(monitor, this.meter, faults);
    this.surveyor = new Surveyor(monitor);
    this.tuner = new Tuner(monitor, clock, faults, (frequencyMhz) => {
      // Frames from wherever it was before have no listening time to set against them.
      if (this.tuner.tunedMhz === null) this.meter.closeWindow(new Map());
      this.meter.fallbackMhz = frequencyMhz;
      this.framesAtLastTune = this.meter.frames;
    });
  }

  /** Whether it is capturing on a radio of its own. */
  get isSpare(): boolean {
    return this.feed.capture !== null && !this.sharesApRadio;
  }

  get isBack(): boolean {
    return this.tuner.isBack;
  }

  get wentAway(): boolean {
    return this.isSpare && this.tuner.wentAway;
  }

  reaches(frequencyMhz: number): boolean {
    return this.tunableMhz?.has(frequencyMhz) ?? true;
  }

  async prepare(ownMhz: number, ownBssids: string[]): Promise<void> {
    this.meter.setOwnBssids(ownBssids);
    this.meter.ownMhz = ownMhz;
    if (await this.feed.open()) {
      this.sharesApRadio = this.feed.capture?.sharesApRadio ?? false;
      const channels = await this.monitor.channels().catch(() => null);
      this.tunableMhz = channels && new Set(channels.map(({ frequencyMhz }) => frequencyMhz));
      await this.discard();
    }
    if (this.sharesApRadio && this.tuner.tunedMhz !== ownMhz) this.tuner.reset(ownMhz);
  }

  start(tour: Tour, ownMhz: number): void {
    this.tuner.start(tour, ownMhz);
  }

  /** Throws away the window so far. */
  async discard(): Promise<void> {
    await this.tuner.halt();
    await this.feed.capture?.drain();
    this.meter.closeWindow(new Map());
    this.tuner.reset(null);
    this.takeKeptShare();
    if (this.isSpare) await this.surveyor.read();
  }

  /** `clientsActive` says that there must have been data frames to hear. */
  async collect(clientsActive: boolean): Promise<Air | null> {
    await this.tuner.halt();
    await this.feed.capture?.drain();
    const { capture } = this.feed;
    if (!capture) return null;
    const heardAtHome =
      this.tuner.tunedMhz === this.meter.ownMhz && this.meter.frames > this.framesAtLastTune;
    const heardAtAll = this.meter.frames > this.counted.frames;
    this.framesAtLastTune = this.meter.frames;
    const keptShare = this.takeKeptShare();
    const listened = this.tuner.takeListened();
    for (const [frequencyMhz, seconds] of listened) {
      listened.set(frequencyMhz, seconds * capture.sampledShare * Math.max(LEAST_KEPT_SHARE, keptShare));
    }
    const air = this.meter.closeWindow(listened);
    const surveys = this.isSpare ? await this.surveyor.read() : null;
    for (const channel of air.channels) channel.survey = surveys?.get(channel.frequencyMhz) ?? null;
    if (keptShare < LEAST_KEPT_SHARE) return keepFramesOf(air, () => false);
    await this.checkForStall(air, heardAtAll, clientsActive);
    // The AP's beacons are missing if the monitor went deaf, but also if a jammer silences them.
    if (!heardAtHome) return keepFramesOf(air, ({ traffic }) => (traffic?.frames ?? 0) > 0);
    this.checkDataIsHeard(air, clientsActive);
    if (!this.missesData) return air;
    return { ...air, own: null, channels: air.channels.map((channel) => ({ ...channel, traffic: null })) };
  }

  status(): MonitorStatus {
    const { tunedMhz } = this.tuner;
    const capturing = this.feed.capture !== null;
    return {
      name: this.monitor.name,
      capturing,
      channel: capturing && tunedMhz !== null ? channelOf(tunedMhz) : null,
      frames: this.meter.frames,
      droppedFrames: this.feed.droppedFrames,
    };
  }

  async close(): Promise<void> {
    await this.tuner.halt();
    await this.feed.close();
  }

  private async checkForStall(air: Air, heardAtAll: boolean, clientsActive: boolean): Promise<void> {
    const home = air.channels.find(({ frequencyMhz }) => frequencyMhz === this.meter.ownMhz);
    const jammed = (home?.survey?.busyShare ?? 0) > JAMMED_BUSY_SHARE;
    // Many drivers do not show the AP's own beacons to a monitor on its radio.
    const isSuspect = !heardAtAll && home && !jammed && (!this.sharesApRadio || clientsActive);
    this.silentWindows = isSuspect ? this.silentWindows + 1 : 0;
    if (heardAtAll) this.feed.confirmHealthy();
    if (this.silentWindows < SILENT_WINDOWS_TO_STALL) return;
    this.silentWindows = 0;
    await this.feed.restartStalled();
  }

  private takeKeptShare(): number {
    const now = { frames: this.meter.frames, dropped: this.feed.droppedFrames };
    const [frames, dropped] = [now.frames - this.counted.frames, now.dropped - this.counted.dropped];
    this.counted = now;
    const { name } = this.monitor;
    if (dropped <= 0) {
      this.faults.clear(`${name} drops`, `The kernel no longer drops frames of ${name}.`);
      return 1;
    }
    const keptShare = frames / (frames + dropped);
    const message = `The kernel dropped ${percent(1 - keptShare)} of the frames of ${name}, as the machine is too busy. Airtime is scaled up to match, or the window left out.`;
    this.faults.raise(`${name} drops`, message);
    return keptShare;
  }

  private checkDataIsHeard({ channels, own }: Air, clientsActive: boolean): void {
    const { name } = this.monitor;
    const transmitters = [
      ...(own?.transmitters ?? []),
      ...channels.flatMap(({ traffic }) => traffic?.transmitters ?? []),
    ];
    if (transmitters.some(({ dataFrames }) => dataFrames > 0)) {
      this.missesData = false;
      this.faults.clear(`${name} data`, `Monitor ${name} hears data frames again.`);
    } else if (clientsActive) {
      this.missesData = true;
      const message = `Monitor ${name} hears beacons but no data, though our clients are busy. Channels are judged by busy time and beacons instead.`;
      this.faults.raise(`${name} data`, message);
    }
  }
}

/** Elsewhere only the survey remains, which does not depend on the capture. Null when nothing is left. */
function keepFramesOf(air: Air, isTrusted: (channel: ChannelEvidence) => boolean): Air | null {
  const channels = air.channels
    .map((channel) => (isTrusted(channel) ? channel : { ...channel, traffic: null, networks: null }))
    .filter(({ traffic, survey }) => traffic ?? survey);
  return channels.length > 0 ? { channels, own: null } : null;
}
