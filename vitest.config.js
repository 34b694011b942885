import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// The limits only end a hung test; no test asserts on time.
const project = (name, include, options) => ({
  test: { name, include, testTimeout: 300_000, hookTimeout: 300_000, ...options },
});

export default defineConfig({
  test: {
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: Math.min(4, availableParallelism()),
    projects: [
      project('unit', ['test/**/*.test.ts'], { exclude: ['test/lab/**', 'test/system/**'] }),
      project('system', ['test/system/**/*.test.ts']),
      project('lab', ['test/lab/**/*.test.ts'], {
        testTimeout: 900_000,
        hookTimeout: 900_000,
      }),
    ],
  },
});
