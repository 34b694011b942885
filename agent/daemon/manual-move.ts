import { InputError } from '../../models/errors.ts';
import { type Block, sameBlock } from '../../models/radio/block.ts';
import { channelOf } from '../../models/radio/channel.ts';
import type { Assessment } from '../../models/strategies/strategy.ts';
import { type Move, qualityOf } from '../decide/view.ts';

/** The move that `chanpilot switch` asks for. It skips the policy, but not the rules on where the AP may be. */
export function manualMove(
  channel: number,
  from: Block,
  candidates: readonly Block[],
  assessments: Assessment[],
): Move {
  const channelOfBlock = ({ primaryMhz }: Block): number => channelOf(primaryMhz);
  if (channelOfBlock(from) === channel) throw new InputError(`The AP is on channel ${channel} already.`);
  const assessmentOf = (wanted: Block): Assessment | undefined =>
    assessments.find(({ block }) => sameBlock(block, wanted));
  const scoreOf = (block: Block): number => assessmentOf(block)?.score ?? -1;
  // A 40 MHz primary in 2.4 GHz can pair upwards or downwards.
  const [to] = candidates
    .filter((block) => channelOfBlock(block) === channel)
    .sort((a, b) => scoreOf(b) - scoreOf(a));
  if (!to) {
    const allowed = [...new Set(candidates.map(channelOfBlock))].join(', ') || 'none';
    throw new InputError(
      `Channel ${channel} is not allowed in this band at ${from.widthMhz} MHz. The radio and the configuration allow: ${allowed}.`,
    );
  }
  const [before, predicted] = [qualityOf(assessmentOf(from)), qualityOf(assessmentOf(to))];
  return { cause: 'manual', from, to, reason: 'The operator asked for it.', before, predicted };
}
