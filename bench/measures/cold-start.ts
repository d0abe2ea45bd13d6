import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Measure, percentile } from './measure';

const LOADS = 9;
const TIME_A_LOAD =
  'const start = performance.now(); require(process.argv[1]); console.log(String(performance.now() - start));';

/** Loads the bundles that Atlassian's bundler builds, each time in a new process. */
export const coldStart: Measure = async () => {
  const folder = mkdtempSync(join(tmpdir(), 'hookline-bench-'));
  try {
    execFileSync('npm', ['run', 'check:forge', '--', folder]);
    return ['product', 'consumer'].map((name) => {
      const file = join(folder, 'triggers', `${name}.cjs`);
      const times = Array.from({ length: LOADS }, () =>
        Number(execFileSync(process.execPath, ['-e', TIME_A_LOAD, file])),
      );
      const code = readFileSync(file, 'utf8');
      return {
        work: `Loading the ${name === 'product' ? 'trigger' : name}'s bundle`,
        result: `${percentile(times, 0.5).toFixed(0)} ms for ${Math.round(code.length / 1024)} KB`,
        holds: name === 'product' ? !/jsonata|hono/.test(code) : undefined,
      };
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
};
