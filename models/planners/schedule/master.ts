// The program as HiGHS holds it: all of the rows, and as many of the triples as have been added.
import highsLoader, { type Highs, type Model } from 'highs';
import { type Program, rowsOf, type Solution } from './program.ts';

export type Solver = Highs;

export function loadSolver(): Promise<Solver> {
  // The package's types describe its CommonJS build; the ES build's default export is the loader itself.
  return (highsLoader as unknown as () => Promise<Highs>)();
}

/** Smaller probabilities are the solver's rounding. */
export const NEGLIGIBLE = 1e-9;

export class Master {
  /** The triple of each column; undefined for a column that stands for a row's shortfall. */
  private readonly columns: (number | undefined)[] = [];

  private constructor(
    private readonly solver: Solver,
    readonly model: Model,
    private readonly program: Program,
  ) {}

  /** HiGHS's memory is not collected, so a master lives only as long as `work`. */
  static using<T>(solver: Solver, program: Program, work: (master: Master) => T): T {
    const model = solver.createModel();
    try {
      const numRows = program.rowLower.length;
      model.options.set({ output_flag: false });
      model.passModel({
        numCols: 0,
        numRows,
        sense: solver.constants.objectiveSense.maximize,
        colCost: [],
        colLower: [],
        colUpper: [],
        rowLower: program.rowLower,
        rowUpper: program.rowLower.map((_, row) => (row === 0 ? 1 : solver.infinity)),
        matrix: { format: 'csc', numRows, numCols: 0, starts: [0], indices: [], values: [] },
      });
      return work(new Master(solver, model, program));
    } finally {
      model.dispose();
    }
  }

  get triples(): number[] {
    return this.columns.filter((triple) => triple !== undefined);
  }

  addTriples(indices: readonly number[]): void {
    const { triples, values } = this.program;
    this.addColumns(
      indices.map((index) => rowsOf(triples, index)),
      indices.map((index) => values[index]!),
    );
    for (const index of indices) this.columns.push(index);
  }

  /** Lets every row fall short, at a cost of 1 for each unit. */
  allowShortfalls(): void {
    const rows = this.program.rowLower.map((_, row) => [row]);
    this.addColumns(rows, new Array<number>(rows.length).fill(-1));
    this.columns.push(...rows.map(() => undefined));
  }

  /** Solves from the last basis. False if the columns so far cannot meet the rows. */
  solve(): boolean {
    const { modelStatus } = this.model.run();
    const { optimal, infeasible, unboundedOrInfeasible, empty } = this.solver.constants.modelStatus;
    if (modelStatus === optimal) return true;
    if (modelStatus === infeasible || modelStatus === unboundedOrInfeasible || modelStatus === empty)
      return false;
    throw new Error(`HiGHS stopped without an answer, with status ${modelStatus}.`);
  }

  /** Whether the last solve changed the basis. */
  get pivoted(): boolean {
    return this.model.info.get('simplex_iteration_count') !== 0;
  }

  solution(): Solution {
    const probabilities = new Map<number, number>();
    this.model.getSolution().colValue.forEach((probability, column) => {
      if (probability > NEGLIGIBLE) probabilities.set(this.columns[column]!, probability);
    });
    return { objective: this.model.getObjectiveValue() * this.program.scale, probabilities };
  }

  private addColumns(rows: number[][], costs: number[]): void {
    const numCols = rows.length;
    const starts = new Int32Array(numCols + 1);
    rows.forEach((entries, column) => (starts[column + 1] = starts[column]! + entries.length));
    const indices = new Int32Array(starts[numCols]!);
    rows.forEach((entries, column) => indices.set(entries, starts[column]));
    const values = new Float64Array(indices.length).fill(1);
    this.model.addCols({
      cost: Float64Array.from(costs),
      lower: new Float64Array(numCols),
      upper: new Float64Array(numCols).fill(this.solver.infinity),
      matrix: { format: 'csc', numRows: this.program.rowLower.length, numCols, starts, indices, values },
    });
  }
}
