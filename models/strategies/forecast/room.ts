// The room model: room = exp(−Σ weight × load), where no weight is negative and each depends on the context.
//
// A few fixed mixtures of the loads are each turned up or down by a gate, and a small network sets the gates.
// So a block with no sign of interference has room 1, and more of any load never gives more room. An
// unconstrained network chooses no better, and promises neither.
import { type Layer, loadNetwork } from './network.ts';

export interface RoomFeatures {
  /** Signs of interference: 0 for none, and never negative. */
  loads: number[];
  /** What decides how much each sign means: the kinds of evidence at hand, our own link, the band. */
  context: number[];
}

export interface RoomModel {
  /** One row for each load, with its weight in each mixture. */
  mixtures: number[][];
  gates: Layer[];
}

export function gateOf(output: number): number {
  return 1 / (1 + Math.exp(-output));
}

export function roomOf(mixed: Float64Array, gateOutputs: Float64Array): number {
  let load = 0;
  for (let index = 0; index < mixed.length; index++) load += mixed[index]! * gateOf(gateOutputs[index]!);
  return Math.exp(-load);
}

export function loadRoomModel({ mixtures, gates }: RoomModel): (features: RoomFeatures) => number {
  const mix = loadNetwork([{ weights: mixtures, biases: mixtures[0]!.map(() => 0) }]);
  const gate = loadNetwork(gates);
  return ({ loads, context }) => roomOf(mix(loads), gate(context));
}
