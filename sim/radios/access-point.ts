import type { AccessPoint, ApStatus, Mode } from '../../agent/ports/access-point.ts';
import { range } from '../../models/math/statistics.ts';
import { type Block, coveredMhz } from '../../models/radio/block.ts';
import { usuallyNeedsRadarCheck } from '../../models/radio/channel.ts';
import type { ScenarioRadio } from './scenario.ts';
import { blockAt, ownBssid } from './scenes.ts';
import type { World } from './world.ts';

const COUNTDOWN_MS = 1000;
const RESTART_MS = 5000;
const SLOW_REPLY_MS = 40_000;
const SWITCH_LIMIT_MS = 15_000;
const RADAR_CHECK_MS = 60_000;
const MODES: Record<ScenarioRadio['band'], Mode[]> = { '2.4': ['ht'], '5': ['ht', 'vht'], '6': ['he'] };

/** A hostapd that misbehaves on cue. */
export class SimulatedAccessPoint implements AccessPoint {
  /** Times that its clients were all thrown off, by a restart or a radar check. */
  outages = 0;
  private readonly settings: ScenarioRadio;
  private modes: Mode[];
  private checkingUntilMs = 0;
  private isDisabled = false;
  private strandedMhz: number | null = null;
  private radarListener: ((block: Block) => void) | null = null;

  constructor(
    private readonly world: World,
    private readonly index: number,
    private readonly killDaemon: () => void,
  ) {
    this.settings = world.scenario.radios[index]!;
    this.modes = MODES[this.settings.band];
  }

  get block(): Block {
    return this.world.aps[this.index]!.block;
  }

  async status(): Promise<ApStatus> {
    const { world } = this;
    if (world.has('hostapd-absent')) throw new Error('hostapd is not running.');
    if (this.isDisabled) throw new Error('The AP is not on the air.');
    if (world.has('hostapd-slow')) await world.clock.sleep(SLOW_REPLY_MS);
    return {
      state: world.clock.monotonicMs() < this.checkingUntilMs ? 'radar-check' : 'enabled',
      block: this.block,
      modes: this.modes,
      bsses: Object.keys(this.frequencies()).map((name, bss) => ({
        interface: name,
        bssid: ownBssid(this.index, bss),
        clients: bss === 0 ? world.clients(this.index) : 0,
      })),
      canAnnounce: this.settings.csa,
    };
  }

  async switchTo(target: Block, from: ApStatus): Promise<void> {
    const { world } = this;
    if (!this.settings.csa || world.has('switch-refused')) throw new Error('hostapd replied FAIL.');
    if (world.has('switch-never-finishes') || world.has('switch-finishes-late')) {
      if (world.has('switch-finishes-late'))
        world.clock.after(2 * SWITCH_LIMIT_MS, () => this.moveTo(target));
      await world.clock.sleep(SWITCH_LIMIT_MS);
      throw new Error('hostapd accepted the switch and never reported it finished.');
    }
    await world.clock.sleep(COUNTDOWN_MS);
    const leftMhz = this.block.primaryMhz;
    this.moveTo(target);
    const isHome = target.primaryMhz === blockAt(this.settings)?.primaryMhz;
    this.modes = world.has('switch-loses-mode') && !isHome ? [] : from.modes;
    if (world.has('switch-strands-bss') && !isHome) this.strandedMhz = leftMhz;
    if (world.has('switch-loses-clients') && !isHome)
      world.aps[this.index]!.clients = Math.floor(this.settings.clients / 2);
    await this.killOnCue();
  }

  async restartOn(target: Block): Promise<void> {
    await this.world.clock.sleep(RESTART_MS);
    this.outages++;
    this.moveTo(target);
    this.isDisabled = true;
    await this.killOnCue();
    this.isDisabled = false;
  }

  finishRestart(): Promise<boolean> {
    const wasDisabled = this.isDisabled;
    this.isDisabled = false;
    return Promise.resolve(wasDisabled);
  }

  onRadar(listener: (block: Block) => void): void {
    this.radarListener = listener;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  frequencies(): Record<string, number> {
    const { name, bsses } = this.settings;
    const frequencyOfBss = (bss: number): number =>
      (bss > 0 ? this.strandedMhz : null) ?? this.block.primaryMhz;
    return Object.fromEntries(
      range(bsses).map((bss) => [bss === 0 ? name : `${name}-${bss}`, frequencyOfBss(bss)]),
    );
  }

  moveTo(block: Block): void {
    this.world.aps[this.index] = { block, clients: this.settings.clients };
    this.strandedMhz = null;
    if (!coveredMhz(block).some(usuallyNeedsRadarCheck)) return;
    this.checkingUntilMs = this.world.clock.monotonicMs() + RADAR_CHECK_MS;
    if (this.world.clients(this.index) > 0) this.outages++;
  }

  /** As after a restart of hostapd, which knows only its configuration file. */
  returnToConfigured(): void {
    this.moveTo(blockAt(this.settings)!);
  }

  detectRadar(): void {
    if (!coveredMhz(this.block).some(usuallyNeedsRadarCheck)) return;
    this.radarListener?.(this.block);
    this.returnToConfigured();
  }

  private async killOnCue(): Promise<void> {
    if (!this.world.has('switch-kills-daemon')) return;
    this.killDaemon();
    await new Promise(() => undefined);
  }
}
