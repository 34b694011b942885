import type { Network } from '../../models/air.ts';

const NO_SIGNAL_DBM = -200;

/** Sorts the networks with the most airtime first, and then the loudest. */
export function byImpact(a: Network, b: Network): number {
  return (b.airtimeShare ?? 0) - (a.airtimeShare ?? 0) || bySignal(a, b);
}

export function bySignal(a: Network, b: Network): number {
  return (b.signalDbm ?? NO_SIGNAL_DBM) - (a.signalDbm ?? NO_SIGNAL_DBM);
}
