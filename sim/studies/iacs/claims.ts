// The claims of the paper's sections 4.1 and 4.2, each judged for both directions.
import type { Claim } from '../../../models/study.ts';
import { percent } from '../../../models/wording.ts';
import { verdict } from '../verdict.ts';
import { type Case, caseOf, type Direction, DIRECTIONS, gapsDb, OUTAGES, outagesDb } from './trials.ts';

/** The paper says only "nearly". Half of its own bound for "alike" stands for that. */
const NEARLY_DB = 0.5;

const WHY_A_GAP_REMAINS =
  "The paper takes a neighbour's station to be as far away as its AP. Anywhere in the next cell, it is from " +
  '0.5 to 1.6 times as far, which beacons cannot show at any ρ.';

export function iacsClaims(cases: readonly Case[]): Claim[] {
  return [rises, closeFromMidway, nearlyMeet]
    .flatMap((claim) => DIRECTIONS.map((direction) => claim(cases, direction)))
    .map(verdict);
}

function rises(cases: readonly Case[], direction: Direction): Claim {
  const steps = cases
    .filter((entry) => entry.direction === direction)
    .map(({ beaconDb }) => outagesDb(beaconDb));
  const risesDb = steps.at(-1)!.map((sirDb, point) => (sirDb - steps[0]![point]!).toFixed(1));
  return {
    claim: `Beacon-based ${direction} SIR rises with every step of ρ, at the 10, 50 and 90 % points`,
    paper: 'rises',
    measured: `by ${risesDb.join(', ')} dB from ρ = 0 to 1`,
    holds: steps
      .slice(1)
      .every((step, before) => step.every((sirDb, point) => sirDb > steps[before]![point]!)),
    note: 'Some step is smaller than the sampling error of so few trials.',
  };
}

function closeFromMidway(cases: readonly Case[], direction: Direction): Claim {
  const widest = widestGap(
    cases.filter((entry) => entry.direction === direction && entry.correlation >= 0.4),
  );
  return {
    claim: `From ρ = 0.4, beacon power loses at most 1 dB of ${direction} SIR to true interference`,
    paper: 'at most 1 dB',
    measured: widest.text,
    holds: widest.gapDb <= 1,
    note: WHY_A_GAP_REMAINS,
  };
}

function nearlyMeet(cases: readonly Case[], direction: Direction): Claim {
  const widest = widestGap([caseOf(cases, direction, 0.8)]);
  return {
    claim: `At ρ = 0.8 the two ${direction} curves nearly meet (within ${NEARLY_DB} dB)`,
    paper: 'nearly the same',
    measured: widest.text,
    holds: widest.gapDb <= NEARLY_DB,
    note: WHY_A_GAP_REMAINS,
  };
}

function widestGap(cases: readonly Case[]): { gapDb: number; text: string } {
  return cases
    .flatMap((entry) =>
      gapsDb(entry).map((gapDb, point) => ({
        gapDb: Math.abs(gapDb),
        text: `widest gap ${gapDb.toFixed(2)} dB, at ρ = ${entry.correlation} and the ${percent(OUTAGES[point]!)} point`,
      })),
    )
    .reduce((widest, other) => (other.gapDb > widest.gapDb ? other : widest));
}
