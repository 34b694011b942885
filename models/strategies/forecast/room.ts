// The room model: room = exp(−Σ weight × sign), where no weight is negative and each depends on the context.
//
// A few fixed mixtures of the signs are each turned up or down by a gate, and a small perceptron sets the gates.
// So a block with no sign of interference has room 1, and more of any sign never gives more room. An
// unconstrained perceptron chooses no better, and promises neither.
import { type Layer, loadPerceptron } from '../../learning/perceptron.ts';

export interface RoomFeatures {
  /** Signs of interference: 0 for none, and never negative. */
  signs: number[];
  /** What decides how much each sign means: the kinds of evidence at hand, our own link, the band. */
  context: number[];
}

export interface RoomModel {
  /** One row for each sign, with its weight in each mixture. */
  mixtures: number[][];
  gates: Layer[];
}

export function gateOf(output: number): number {
  return 1 / (1 + Math.exp(-output));
}

export function roomOf(mixed: Float64Array, gateOutputs: Float64Array): number {
  let interference = 0;
  for (let index = 0; index < mixed.length; index++)
    interference += mixed[index]! * gateOf(gateOutputs[index]!);
  return Math.exp(-interference);
}

export function loadRoomModel({ mixtures, gates }: RoomModel): (features: RoomFeatures) => number {
  const mix = loadPerceptron([{ weights: mixtures, biases: mixtures[0]!.map(() => 0) }]);
  const gate = loadPerceptron(gates);
  return ({ signs, context }) => roomOf(mix(signs), gate(context));
}
