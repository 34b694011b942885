// Konno's sensing order and stopping rule: observe the channel most likely to be idle next, and stop when one
// more observation is expected to cost more than it finds (equation 4). The rule looks one step ahead only.

/** T_D / (T_O + T_S): what is found is used for as long as ten observations take. */
export const USE_PER_OBSERVATION = 10;

interface Prospect {
  channel: number;
  idleProbability: number;
}

/** The channel to observe next. Of equally likely ones the first wins; null when none is left. */
export function likeliestIdle(
  channels: Iterable<number>,
  idleProbabilityOf: (channel: number) => number,
): Prospect | null {
  let best: Prospect | null = null;
  for (const channel of channels) {
    const idleProbability = idleProbabilityOf(channel);
    if (!best || idleProbability > best.idleProbability) best = { channel, idleProbability };
  }
  return best;
}

interface NextObservation {
  /** Observations made so far. */
  made: number;
  idleProbability: number;
  /** What is usable now, and what would be if the next channel proved idle, in any one unit. */
  capacity: number;
  capacityIfIdle: number;
}

export function worthObserving({
  made,
  idleProbability,
  capacity,
  capacityIfIdle,
}: NextObservation): boolean {
  const expected =
    idleProbability * reward(capacityIfIdle, made + 1) + (1 - idleProbability) * reward(capacity, made + 1);
  return expected >= reward(capacity, made);
}

/** V_n, which the paper leaves open: the capacity found, less the share of the time spent finding it. */
function reward(capacity: number, observations: number): number {
  return (capacity * USE_PER_OBSERVATION) / (USE_PER_OBSERVATION + observations);
}
