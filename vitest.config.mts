import { defineConfig } from 'vitest/config';

const LARGE = 'test/**/*.large.test.ts';

export default defineConfig({
  test: {
    // The embedded database takes seconds to start, so each worker keeps one for all its files.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 180_000,
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [LARGE] } },
      { extends: true, test: { name: 'large', include: [LARGE], testTimeout: 1_200_000 } },
    ],
  },
});
