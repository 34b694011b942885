// Stay or move, once a window. A challenger must lead by a margin for several windows, on fresh measurements,
// with nothing forbidding the move; afterwards the move is on trial, and is undone if it did harm.
import type { Random } from '../../models/math/random.ts';
import { type Block, blockLabel, sameBlock } from '../../models/radio/block.ts';
import type { Assessment, Strategy } from '../../models/strategies/strategy.ts';
import type { PolicyConfig } from '../config/config.ts';
import type { Hold, Quality } from '../ports/store.ts';
import { Agreement, type Challenger } from './agreement.ts';
import { Approach } from './approach.ts';
import { marginHold, priceOfSwitch, standingHolds, straddlingCost, targetHold } from './holds.ts';
import { Patience } from './patience.ts';
import { reasonToMove, reasonToStay } from './reasons.ts';
import type { Restraint } from './restraint.ts';
import { Trial } from './trial.ts';
import { type Move, qualityOf, type Review, type Verdict, type View } from './view.ts';

/** A margin of 0 must still not trade a channel for its equal. */
const LEAST_GAIN = 1e-6;

type Choice = Pick<Verdict, 'move' | 'holds' | 'reason' | 'focusMhz'>;

export class Pilot {
  private readonly agreement = new Agreement();
  private readonly patience = new Patience();
  private readonly approach: Approach;
  private trial: Trial | null = null;

  constructor(
    public strategy: Strategy,
    public policy: PolicyConfig,
    public restraint: Restraint,
    random: Random,
  ) {
    this.approach = new Approach(random);
  }

  decide(view: View): Verdict {
    const { air, current } = view;
    const isCurrent = (block: Block): boolean => sameBlock(block, current);
    const candidates = view.candidates.some(isCurrent) ? view.candidates : [...view.candidates, current];
    const assessments = this.strategy.assess({ air, current, candidates });
    const here = assessments.find(({ block }) => isCurrent(block));
    const quality = qualityOf(here);
    if (view.gap !== null || !here || !quality) {
      this.interrupt();
      const detail = view.gap ?? `its own channel cannot be judged (${here?.reason ?? 'not measured'})`;
      const reason = `The AP stays on channel ${blockLabel(current)}, as ${detail}.`;
      return {
        assessments,
        move: null,
        holds: [{ cause: 'no-data', detail }],
        reason,
        focusMhz: [],
        review: null,
      };
    }
    const review = this.trial?.observe(quality, view.clients, this.policy, view.nowMs) ?? null;
    const choice =
      (review && this.retreat(review, assessments, view)) ?? this.choose(here, quality, assessments, view);
    if (this.trial?.isOver(this.policy, view.nowMs)) this.trial = null;
    return { assessments, review, ...choice };
  }

  /** Forgets the case for a switch, because the run of windows is broken or the ground has changed. */
  interrupt(): void {
    this.agreement.reset();
    this.approach.abandon();
  }

  /** For when earlier scores no longer compare with those to come. */
  forgetScores(): void {
    this.interrupt();
    this.patience.forgetUsual();
    this.trial = null;
  }

  /** The AP is on the move's target. Its cost was charged to `restraint` before the attempt. */
  arrived(move: Move, clientsBefore: number, damage: string | null, nowMs: number): void {
    this.forgetScores();
    this.restraint.failures = 0;
    this.trial = new Trial(move, clientsBefore, damage);
    if (move.cause !== 'policy') this.shun(move.from, move.to, nowMs);
  }

  /** Someone else moved the AP. If they meant to leave `from`, we do not take it back there. */
  adopt(from: Block, to: Block, deliberate: boolean, nowMs: number): void {
    this.forgetScores();
    this.restraint.charge(nowMs, false);
    if (deliberate) this.shun(from, to, nowMs);
  }

  private shun(left: Block, now: Block, nowMs: number): void {
    // A change of width alone says nothing against the channel.
    if (left.primaryMhz !== now.primaryMhz)
      this.restraint.avoid(left, nowMs + this.policy.avoidSeconds * 1000);
  }

  private retreat(review: Review, assessments: Assessment[], view: View): Choice | null {
    // The operator's choice stands, and a way back is not undone in its turn.
    if (this.trial?.move.cause !== 'policy') return null;
    const { from: origin, before } = this.trial.move;
    const originNow = qualityOf(assessments.find(({ block }) => sameBlock(block, origin)));
    const complaint = this.trial.complaint(review, originNow?.score ?? null, this.policy);
    const forbidden =
      this.restraint.bans(this.policy, view.nowMs).length > 0 || targetHold(origin, view, this.restraint);
    if (complaint === null || forbidden) return null;
    const reason = `Channel ${blockLabel(view.current)} turned out worse than channel ${blockLabel(origin)}: ${complaint}.`;
    const move: Move = {
      cause: 'rollback',
      from: view.current,
      to: origin,
      reason,
      before: review.observed,
      predicted: originNow ?? before,
    };
    return { move, holds: [], reason, focusMhz: [] };
  }

  private choose(here: Assessment, quality: Quality, assessments: Assessment[], view: View): Choice {
    const price = Math.max(LEAST_GAIN, priceOfSwitch(view, this.policy));
    const straddling = (block: Block): number => straddlingCost(block, view, this.policy);
    const leads = assessments.map(({ block, score }) =>
      score === null || block === here.block ? -Infinity : score - straddling(block) - quality.score,
    );
    this.patience.observe(Math.max(...leads));
    const challengers = this.agreement.update(
      assessments,
      (block) => quality.score + price + straddling(block),
    );
    const leader = this.leaderOf(challengers, view);
    const holds = leader ? this.holdsOn(leader, view) : [];
    if (!leader || holds.length > 0) {
      this.approach.abandon();
      const rival =
        leader?.assessment ?? assessments.find(({ score }) => (score ?? 0) >= quality.score + 0.005);
      if (rival && !leader) holds.push(marginHold(price, straddling(rival.block)));
      return { move: null, holds, reason: reasonToStay(here, rival, holds), focusMhz: [] };
    }
    const there = leader.assessment;
    const neededWindows = this.patience.windowsNeeded(leader.windows, this.policy.agreeWindows);
    const last = this.approach.advance(leader, neededWindows, view, this.policy);
    if (last.holds.length > 0) return { ...last, move: null, reason: reasonToStay(here, there, last.holds) };
    const reason = reasonToMove(here, there);
    const predicted = qualityOf(there);
    return {
      ...last,
      reason,
      move: { cause: 'policy', from: view.current, to: there.block, reason, before: quality, predicted },
    };
  }

  /** A channel that we may move to goes first, and one that has proved itself is ahead of a slightly better newcomer. */
  private leaderOf(challengers: Challenger[], view: View): Challenger | undefined {
    const merit = ({ assessment, windows, runningScore }: Challenger): number =>
      runningScore -
      straddlingCost(assessment.block, view, this.policy) +
      (this.policy.margin / 2) * Math.min(1, windows / this.policy.agreeWindows) -
      (targetHold(assessment.block, view, this.restraint) ? 2 : 0);
    const merits = challengers.map(merit);
    return challengers[merits.indexOf(Math.max(...merits))];
  }

  private holdsOn(leader: Challenger, view: View): Hold[] {
    const holds = standingHolds(view, this.restraint, this.policy);
    const againstTarget = targetHold(leader.assessment.block, view, this.restraint);
    if (againstTarget) holds.push(againstTarget);
    if (this.trial?.windowsLeft(this.policy)) {
      holds.push({ cause: 'verifying', detail: 'the last switch is still being checked' });
    }
    return holds;
  }
}
