// Column generation against the whole program, timed on the same triples and the same solver.
import type { Solver } from './master.ts';
import type { Program, Solution } from './program.ts';
import { solveByColumns, solveWhole } from './solve.ts';

/** HiGHS stops within 10⁻⁷ of the largest coefficient, so closer objectives than this are the same. */
const AGREEMENT = 1e-6;

export interface Race {
  columnsMs: number;
  wholeMs: number;
  wholeObjective: number;
  objectivesAgree: boolean;
}

export function timed<T>(nowMs: () => number, work: () => T): { value: T; ms: number } {
  const startMs = nowMs();
  const value = work();
  return { value, ms: nowMs() - startMs };
}

/** The solver must have run before, or the first time would include compiling it. */
export function race(solver: Solver, program: Program, nowMs: () => number): Race {
  const time = (solve: typeof solveWhole): { value: Solution; ms: number } =>
    timed(nowMs, () => solve(solver, program));
  const [whole, columns] = [time(solveWhole), time(solveByColumns)];
  return {
    columnsMs: columns.ms,
    wholeMs: whole.ms,
    wholeObjective: whole.value.objective,
    objectivesAgree: Math.abs(whole.value.objective - columns.value.objective) <= AGREEMENT * program.scale,
  };
}
