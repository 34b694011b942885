import { messageOf } from '../../models/errors.ts';
import { type Block, blockLabel, sameBlock } from '../../models/radio/block.ts';
import type { Config } from '../config/config.ts';
import type { Pilot } from '../decide/pilot.ts';
import type { Move } from '../decide/view.ts';
import type { ApStatus, Mode } from '../ports/access-point.ts';
import type { Clock } from '../ports/clock.ts';
import type { Rig } from '../ports/radio.ts';
import type { SwitchRecord } from '../ports/store.ts';
import type { Faults } from './faults.ts';
import type { Journal } from './journal.ts';
import { clientsOf, moveAp } from './mover.ts';

/** A driver that does not say whether it can announce a switch is taken to be unable after this many failures. */
const FAILURES_BEFORE_RESTART = 3;

/** A switch that was given up may finish within this time. A later move to its target is someone else's. */
const LATE_FINISH_MS = 300_000;

/** How long regulators keep a channel closed after radar. */
const NON_OCCUPANCY_MS = 1_800_000;

const KILLED_IN_RESTART = 'chanpilot was killed during the restart, and the AP was down until it came back';

const EXTERNAL_REASONS = {
  radar: 'hostapd left the channel because of radar.',
  restart: 'hostapd came back on another channel.',
  someone: 'Someone else changed the channel, and that stands.',
};

export interface SwitchboardParts {
  rig: Rig;
  pilot: Pilot;
  journal: Journal;
  faults: Faults;
  clock: Clock;
  saveState: () => void;
}

interface AbandonedSwitch {
  move: Move;
  record: SwitchRecord;
  clients: number;
  charged: boolean;
  atMs: number;
}

/** Accounts for every change of channel, ours or someone else's, to the pilot, the history and the saved state. */
export class Switchboard {
  /** Where the AP was last seen for certain. */
  private block: Block | null = null;
  /** A switch that was given up, and may still finish. */
  private abandoned: AbandonedSwitch | null = null;
  private modesBeforeSwitch: Mode[] = [];
  private radarSeen = false;

  constructor(private readonly parts: SwitchboardParts) {}

  async perform(move: Move, status: ApStatus, { dryRun, policy }: Config): Promise<SwitchRecord> {
    const { rig, pilot, journal, faults, clock, saveState } = this.parts;
    // Saved before the attempt, so that being killed in the middle cannot lift the hold or the cap.
    const refund = pilot.restraint.charge(clock.monotonicMs(), move.cause !== 'manual');
    saveState();
    pilot.interrupt();
    if (dryRun) return journal.beginSwitch(move, 'dry-run');

    const record = journal.beginSwitch(move, 'pending');
    // Going back also restores the modes that the switch may have lost.
    if (move.cause !== 'rollback') this.modesBeforeSwitch = status.modes;
    const cannotAnnounce = !(status.canAnnounce ?? pilot.restraint.failures < FAILURES_BEFORE_RESTART);
    const from = { ...status, modes: this.modesBeforeSwitch };
    const result = await moveAp(rig, move.to, from, policy.allowRestart && cannotAnnounce);
    if (result.arrived)
      return this.arrive(move, record, clientsOf(status), result.status.block, result.damage);

    if (!result.uncertain) refund();
    pilot.restraint.backOff(move.to, clock.monotonicMs());
    saveState();
    faults.raise('switch', `The switch to channel ${blockLabel(move.to)} failed: ${result.error}`);
    this.abandoned = {
      move,
      record,
      clients: clientsOf(status),
      charged: result.uncertain,
      atMs: clock.monotonicMs(),
    };
    return journal.switchFailed(record, result.error);
  }

  /**
   * Brings back an AP that an earlier daemon was restarting when it was killed, and returns whether it did.
   * An AP that was seen on the air since, or is found down much later, may have been disabled on purpose.
   */
  async finishCutRestart({ dryRun, policy }: Config): Promise<boolean> {
    const { rig, journal, faults, clock } = this.parts;
    const record = journal.lastSwitch;
    if (this.block !== null || record?.outcome !== 'pending' || dryRun || !policy.allowRestart) return false;
    if (Math.abs(clock.wallMs() - Date.parse(record.time)) > LATE_FINISH_MS) return false;
    try {
      if (!(await rig.accessPoint.finishRestart?.())) return false;
      const { block } = await rig.accessPoint.status();
      if (block.primaryMhz === record.toFrequency) journal.switchDone(record, KILLED_IN_RESTART);
      else journal.switchFailed(record, `${KILLED_IN_RESTART}.`);
      return true;
    } catch (error) {
      faults.raise(
        'restart',
        `The restart that an earlier run began cannot be finished: ${messageOf(error)}`,
      );
      return false;
    }
  }

  /** Returns whether the AP is somewhere else than last seen. `wasAway` says that hostapd was out of reach in between. */
  reconcile(block: Block, wasAway: boolean): boolean {
    const { pilot, journal, faults, clock, saveState } = this.parts;
    const { block: from, abandoned } = this;
    faults.clear('restart', 'The AP is back on the air.');
    this.block = block;
    if (!from || sameBlock(from, block)) {
      if (abandoned && clock.monotonicMs() - abandoned.atMs > LATE_FINISH_MS) this.abandoned = null;
      return false;
    }
    if (abandoned && sameBlock(abandoned.move.to, block)) {
      if (!abandoned.charged) pilot.restraint.charge(clock.monotonicMs(), abandoned.move.cause !== 'manual');
      this.arrive(abandoned.move, abandoned.record, abandoned.clients, block, null);
      return true;
    }
    this.abandoned = null;
    const mover = this.radarSeen ? 'radar' : wasAway ? 'restart' : 'someone';
    this.radarSeen = false;
    pilot.adopt(from, block, mover === 'someone', clock.monotonicMs());
    saveState();
    // 40 MHz in 2.4 GHz narrows and widens by itself, which is no switch.
    if (from.primaryMhz === block.primaryMhz) return true;
    const reason = EXTERNAL_REASONS[mover];
    journal.beginSwitch(
      { cause: 'external', from, to: block, reason, before: null, predicted: null },
      'done',
    );
    return true;
  }

  noteRadar(block: Block): void {
    const { pilot, clock, saveState } = this.parts;
    pilot.restraint.avoid(block, clock.monotonicMs() + NON_OCCUPANCY_MS);
    saveState();
    this.radarSeen = true;
  }

  private arrive(
    move: Move,
    record: SwitchRecord,
    clients: number,
    block: Block,
    damage: string | null,
  ): SwitchRecord {
    const { pilot, journal, faults, clock, saveState } = this.parts;
    this.block = block;
    this.abandoned = null;
    this.radarSeen = false;
    pilot.arrived(move, clients, damage, clock.monotonicMs());
    saveState();
    faults.clear('switch', 'Switching works again.');
    return journal.switchDone(record, damage);
  }
}
