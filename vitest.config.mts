import { defineConfig } from 'vitest/config';

const LARGE = 'test/**/*.large.test.ts';
/** Run by scripts/check-package.sh, against the package that it has installed. */
const INSTALLED = 'test/package/*.test.ts';

export default defineConfig({
  test: {
    // A database takes seconds to start, so each worker keeps one for all its files.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 180_000,
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [LARGE, INSTALLED] } },
      { extends: true, test: { name: 'large', include: [LARGE], testTimeout: 1_200_000 } },
      { extends: true, test: { name: 'installed', include: [INSTALLED] } },
    ],
  },
});
