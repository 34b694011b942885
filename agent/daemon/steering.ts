// One radio's loop: at the end of each window, ask hostapd where it is, gather the evidence, decide, act, and listen again.
import { InputError } from '../../models/errors.ts';
import { round } from '../../models/math/statistics.ts';
import { blockLabel } from '../../models/radio/block.ts';
import { channelOf } from '../../models/radio/channel.ts';
import type { Config, RadioConfig } from '../config/config.ts';
import { inMaintenance } from '../decide/maintenance.ts';
import type { Pilot } from '../decide/pilot.ts';
import type { Move, Verdict } from '../decide/view.ts';
import type { Brief, Sensed, Senses } from '../listen/senses.ts';
import type { ApStatus } from '../ports/access-point.ts';
import type { RadioStatus } from '../ports/daemon.ts';
import type { Rig } from '../ports/radio.ts';
import type { SwitchRecord } from '../ports/store.ts';
import { ApContact } from './ap-contact.ts';
import { Faults } from './faults.ts';
import { Journal } from './journal.ts';
import { manualMove } from './manual-move.ts';
import { PilotMemory } from './memory.ts';
import { clientsOf } from './mover.ts';
import { Regulation } from './regulation.ts';
import type { Surroundings } from './surroundings.ts';
import { Switchboard } from './switchboard.ts';

export interface RadioSetup {
  rig: Rig;
  radio: RadioConfig;
  senses: (faults: Faults) => Senses;
}

/** Its methods that return a promise must not overlap; `Daemon` queues them. */
export class Steering {
  readonly faults: Faults;
  private readonly senses: Senses;
  private readonly contact: ApContact;
  private readonly regulation: Regulation;
  private readonly journal: Journal;
  private readonly switchboard: Switchboard;
  private listening = false;
  private beatAtMs = 0;
  private verdict: Verdict | null = null;
  private measuredAtMs: number | null = null;

  private constructor(
    private setup: RadioSetup,
    private config: Config,
    private readonly surroundings: Surroundings,
    private readonly memory: PilotMemory,
    private readonly pilot: Pilot,
  ) {
    const { rig } = setup;
    const { clock, store } = surroundings;
    const log = surroundings.log.child({ radio: rig.name });
    const faults = (this.faults = new Faults(log, clock));
    const journal = (this.journal = new Journal(rig.name, store, log, clock));
    this.senses = setup.senses(faults);
    this.contact = new ApContact(rig.accessPoint, faults, log);
    this.regulation = new Regulation(rig.radio, clock, faults);
    this.switchboard = new Switchboard({
      rig,
      pilot,
      journal,
      faults,
      clock,
      saveState: () => this.save(true),
    });
    rig.accessPoint.onRadar((block) => {
      this.switchboard.noteRadar(block);
      this.regulation.expire();
      log.warn(
        { event: 'radar' },
        `Radar was detected on channel ${blockLabel(block)}, which is closed for 30 min.`,
      );
    });
  }

  static async create(
    setup: RadioSetup,
    config: Config,
    surroundings: Surroundings,
    seed: number,
  ): Promise<Steering> {
    const memory = new PilotMemory(setup.rig.name, surroundings, seed);
    return new Steering(setup, config, surroundings, memory, await memory.restore(config));
  }

  get name(): string {
    return this.setup.rig.name;
  }

  async step(): Promise<void> {
    this.beatAtMs = this.surroundings.clock.monotonicMs();
    if (this.listening && !this.senses.isRipe()) return;
    const status = await this.locate();
    if (!status) return;
    if (this.listening) {
      const brief = this.brief(status);
      const sensed = await this.senses.endWindow(brief);
      const verdict = (this.verdict = this.judge(status, brief, sensed));
      this.journal.window(status.block, sensed, verdict, this.config.strategy);
      this.save(false);
      if (verdict.move) await this.perform(verdict.move, status);
    }
    await this.listen();
  }

  async switchTo(channel: number): Promise<SwitchRecord> {
    const status = await this.locate(true);
    if (!status) throw new Error(`${this.name} cannot switch now. ${this.contact.absence}`);
    if (!this.canMove(status)) {
      throw new InputError(
        `The driver of ${this.name} cannot announce a switch. Set policy.allow_restart to restart the AP instead.`,
      );
    }
    const move = manualMove(
      channel,
      status.block,
      this.brief(status).candidates,
      this.verdict?.assessments ?? [],
    );
    const record = await this.perform(move, status);
    if (!this.listening) await this.listen();
    return record;
  }

  /** Loads what a new configuration needs, which may fail. The function that it returns applies it, and cannot. */
  async prepare(config: Config, radio: RadioConfig): Promise<() => void> {
    const strategy = await this.memory.successor(this.pilot, this.config, config);
    return () => {
      this.memory.handOver(this.pilot, strategy, this.config, config);
      this.setup = { ...this.setup, radio };
      this.config = config;
    };
  }

  setPaused(paused: boolean): void {
    this.pilot.restraint.paused = paused;
    this.save(true);
  }

  save(urgent: boolean): void {
    this.memory.save(this.pilot, this.config, urgent);
  }

  status(): RadioStatus {
    const { status } = this.contact;
    const { counts, lastSwitch, snapshot } = this.journal;
    const nowMs = this.surroundings.clock.monotonicMs();
    return {
      name: this.name,
      ap: status && {
        channel: channelOf(status.block.primaryMhz),
        frequency: status.block.primaryMhz,
        width: status.block.widthMhz,
        modes: status.modes,
        clients: clientsOf(status),
      },
      paused: this.pilot.restraint.paused,
      evidenceAgeSeconds: this.measuredAtMs === null ? null : round((nowMs - this.measuredAtMs) / 1000, 1),
      monitors: this.senses.monitors(),
      faults: this.faults.messages(),
      counts: { ...counts },
      switchesToday: this.pilot.restraint.switchesToday(nowMs),
      lastSwitch,
      snapshot,
    };
  }

  async stopListening(): Promise<void> {
    this.pilot.interrupt();
    this.verdict = null;
    if (this.listening) await this.senses.startOver();
    this.listening = false;
  }

  async close(): Promise<void> {
    this.save(false);
    await this.senses.close();
  }

  /** The AP's status if it is on the air. Evidence gathered while it was away, or elsewhere, is dropped. */
  private async locate(insist = false): Promise<ApStatus | null> {
    const wasAway = this.contact.status === null;
    const revived = await this.switchboard.finishCutRestart(this.config);
    const status = await this.contact.ask(insist || revived);
    const moved = status !== null && this.switchboard.reconcile(status.block, wasAway);
    if (moved || status?.state !== 'enabled') await this.stopListening();
    if (status?.state !== 'enabled') return null;
    await this.regulation.refresh();
    this.contact.checkAnnouncements(status, this.config.policy.allowRestart);
    return status;
  }

  private judge(status: ApStatus, { candidates }: Brief, { air, measured, trafficMbps }: Sensed): Verdict {
    const { clock } = this.surroundings;
    const current = status.block;
    const isMeasured = measured.some(({ frequencyMhz }) => frequencyMhz === current.primaryMhz);
    if (isMeasured) this.measuredAtMs = clock.monotonicMs();
    this.regulation.checkChoice(current, candidates);
    return this.pilot.decide({
      nowMs: clock.monotonicMs(),
      air,
      current,
      candidates,
      clients: clientsOf(status),
      trafficMbps,
      inMaintenance: inMaintenance(this.config.policy.maintenance, clock.wallMs()),
      canMove: this.canMove(status),
      gap: isMeasured ? null : 'its own channel was not measured in this window',
      needsRadarCheck: (block) => this.regulation.needsRadarCheck(block),
      measuredBefore: (blocks, sinceMs) => this.senses.measuredBefore(blocks, sinceMs),
    });
  }

  private async perform(move: Move, status: ApStatus): Promise<SwitchRecord> {
    const record = await this.switchboard.perform(move, status, this.config);
    if (record.outcome === 'dry-run') return record;
    await this.stopListening();
    if (record.outcome === 'done') await this.contact.ask(true);
    return record;
  }

  private async listen(): Promise<void> {
    const { status } = this.contact;
    if (status?.state !== 'enabled') return;
    await this.senses.beginWindow(this.brief(status));
    this.listening = true;
  }

  private brief({ block, bsses }: ApStatus): Brief {
    const { config } = this;
    const { radio } = this.setup;
    return {
      config,
      current: block,
      candidates: this.regulation.candidates(block, config.channels, radio.channels),
      tunableMhz: this.regulation.tunableMhz,
      ownBssids: [...bsses.map(({ bssid }) => bssid), ...radio.ownBssids],
      focusMhz: this.verdict?.focusMhz ?? [],
      beatAtMs: this.beatAtMs,
    };
  }

  private canMove({ canAnnounce }: ApStatus): boolean {
    return canAnnounce !== false || this.config.policy.allowRestart;
  }
}
