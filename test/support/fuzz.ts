/** Settings for fast-check: quick and fixed in `npm test`, long under `npm run fuzz`. */
export const FUZZ = {
  numRuns: Number(process.env.FUZZ_RUNS ?? 200),
  seed: Number(process.env.FUZZ_SEED ?? 1),
};
