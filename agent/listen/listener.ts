// Gathers each window's evidence with whatever hardware there is: spare monitors, a monitor on the AP's
// own radio, its survey counters, and short scans.
import type { Air, ChannelEvidence, OwnLoad } from '../../models/air.ts';
import type { Block } from '../../models/radio/block.ts';
import type { Config } from '../config/config.ts';
import type { Faults } from '../daemon/faults.ts';
import { isActiveTraffic } from '../decide/holds.ts';
import type { Clock } from '../ports/clock.ts';
import type { MonitorStatus } from '../ports/daemon.ts';
import type { Rig } from '../ports/radio.ts';
import { Agenda, type Round } from './agenda.ts';
import { ClientTraffic } from './client-traffic.ts';
import { OwnRadio } from './own-radio.ts';
import type { Brief, Sensed, Senses } from './senses.ts';
import { planTours, visitsPerMonitor } from './tours.ts';
import { Watch } from './watch.ts';

/** Scans disturb clients, so they stand in for a spare monitor only once it has been out for this long. */
const WINDOWS_BEFORE_SCANNING = 4;

export class Listener implements Senses {
  private readonly agenda: Agenda;
  private readonly watches: Watch[];
  private readonly ownRadio: OwnRadio;
  private readonly clientTraffic: ClientTraffic;
  private touredMhz: number[] = [];
  private windowsWithoutSpare = 0;
  private hasBaseline = false;

  constructor(
    rig: Rig,
    config: Config,
    private readonly clock: Clock,
    faults: Faults,
  ) {
    this.agenda = new Agenda(config);
    this.watches = rig.monitors.map((monitor) => new Watch(monitor, clock, faults));
    this.ownRadio = new OwnRadio(rig.radio, faults);
    this.clientTraffic = new ClientTraffic(rig.radio, clock);
  }

  async beginWindow(brief: Brief): Promise<void> {
    const { config, current, candidates, tunableMhz, ownBssids } = brief;
    if (!this.hasBaseline) await Promise.all([this.ownRadio.takeBaseline(), this.clientTraffic.read()]);
    this.hasBaseline = true;
    await Promise.all(this.watches.map((watch) => watch.prepare(current.primaryMhz, ownBssids)));
    this.agenda.aim(current, candidates, tunableMhz);
    const spares = this.watches.filter(({ isSpare }) => isSpare);
    const round = this.round(brief, spares.length * visitsPerMonitor(config.windowSeconds));
    this.touredMhz = spares.length > 0 ? this.agenda.forMonitors(round, spares.length) : [];
    planTours(this.touredMhz, spares, config.windowSeconds, this.secondsLeft(brief)).forEach(
      (tour, index) => {
        spares[index]!.start(tour, current.primaryMhz);
      },
    );
  }

  isRipe(): boolean {
    return this.watches.every(({ isBack }) => isBack);
  }

  async endWindow(brief: Brief): Promise<Sensed> {
    const { config, current } = brief;
    const counted = await this.clientTraffic.read();
    const isActive = (load: OwnLoad | null): boolean =>
      isActiveTraffic(load?.throughputMbps ?? 0, config.policy);
    const heard = await Promise.all(this.watches.map((watch) => watch.collect(isActive(counted))));
    const airs = heard.filter((air) => air !== null);
    const own = ownLoad(airs, counted);
    const measured = longestListened(airs);

    // A monitor that hears well is no spare if it cannot be tuned, even if it is stuck on a channel of its tour.
    const hasToured =
      this.watches.some(({ wentAway }) => wentAway) &&
      this.touredMhz.some((frequencyMhz) => measured.has(frequencyMhz));
    const hasSpare =
      this.watches.some((watch, index) => watch.isSpare && heard[index]) &&
      (this.touredMhz.length === 0 || hasToured);
    this.windowsWithoutSpare = hasSpare ? 0 : this.windowsWithoutSpare + 1;
    const round = this.round(brief, config.listening.scanBatch);
    const scanMhz = this.mayScan(config) ? this.agenda.forScan(round, isActive(own)) : null;
    for (const channel of await this.ownRadio.measure(scanMhz, brief, measured.get(current.primaryMhz))) {
      measured.set(channel.frequencyMhz, channel);
    }

    const findings = {
      measured: [...measured.values()],
      triedMhz: [...(hasSpare ? this.touredMhz : []), ...(scanMhz ?? [])],
      ownMhz: current.primaryMhz,
      ownShare: own?.airtimeShare ?? 0,
    };
    this.agenda.record(findings, config, this.clock.monotonicMs());
    const overheard = airs.flatMap((air) => air.overheard ?? []);
    return {
      air: this.agenda.evidence.air(own, overheard),
      measured: findings.measured,
      trafficMbps: own?.throughputMbps ?? 0,
    };
  }

  async startOver(): Promise<void> {
    this.agenda.startOver();
    this.hasBaseline = false;
    await Promise.all(this.watches.map((watch) => watch.discard()));
  }

  measuredBefore(blocks: readonly Block[], sinceMs: number): number[] {
    return this.agenda.measuredBefore(blocks, sinceMs);
  }

  monitors(): MonitorStatus[] {
    return this.watches.map((watch) => watch.status());
  }

  async close(): Promise<void> {
    await Promise.all(this.watches.map((watch) => watch.close()));
  }

  private round({ config, focusMhz }: Brief, maxVisits: number): Round {
    return { nowMs: this.clock.monotonicMs(), config, maxVisits, focusMhz };
  }

  /** Deciding and switching have used up some of this window. If little is left, it runs on to the end of the next. */
  private secondsLeft({ config: { windowSeconds }, beatAtMs }: Brief): number {
    const left = windowSeconds - (((this.clock.monotonicMs() - beatAtMs) / 1000) % windowSeconds);
    return left < windowSeconds / 2 ? left + windowSeconds : left;
  }

  private mayScan({ listening }: Config): boolean {
    const neverHadSpare = this.watches.every((watch) => watch.sharesApRadio);
    return listening.scan && (neverHadSpare || this.windowsWithoutSpare > WINDOWS_BEFORE_SCANNING);
  }
}

/** Where several monitors were on one channel, the longest look counts. */
function longestListened(airs: readonly Air[]): Map<number, ChannelEvidence> {
  const seconds = ({ traffic }: ChannelEvidence): number => traffic?.listenedSeconds ?? 0;
  const channels = airs.flatMap((air) => air.channels).sort((a, b) => seconds(a) - seconds(b));
  return new Map(channels.map((channel) => [channel.frequencyMhz, channel]));
}

/** Frames tell more, but a monitor cannot decode what is wider or has more streams than it has; the counters miss nothing. */
function ownLoad(airs: readonly Air[], counted: OwnLoad | null): OwnLoad | null {
  const heard = airs.find(({ own }) => own)?.own ?? null;
  if (!heard || !counted || heard.throughputMbps >= counted.throughputMbps / 2) return heard ?? counted;
  // Many drivers count bytes but no airtime.
  return { ...counted, airtimeShare: Math.max(counted.airtimeShare, heard.airtimeShare) };
}
