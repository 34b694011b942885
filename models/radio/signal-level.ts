import { clamp } from '../math/statistics.ts';

const WEAKEST_DBM = -90;
const STRONGEST_DBM = -40;

/** s(k) of Kajita's equation 2, with its θmin and θmax, kept between 0 and 1. */
export function signalLevelOf(meanSignalDbm: number): number {
  return clamp((meanSignalDbm - WEAKEST_DBM) / (STRONGEST_DBM - WEAKEST_DBM), 0, 1);
}
