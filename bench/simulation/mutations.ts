import { readFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';

/** Safeguards to take out of the app as it is bundled, to show that the simulation notices. */
export const MUTATIONS = {
  'lease check': {
    file: /sql.leased\.ts$/,
    safeguard: /(function stillLeased\(.*\{)/,
    without: '$1 return hasIdOf(deliveries.id, rows);',
  },
  'dedupe key': { file: /events.from-forge\.ts$/, safeguard: /\.\.\.identity\)/, without: 'Math.random())' },
  isolation: {
    file: /queue.claim-work\.ts$/,
    safeguard: /(async function claimForSending\([^{]*\{)/,
    without:
      '$1 if ([...workload.queues.values()].some(({ open }) => open.sending)) return { started: 0, picked: new Set() };',
  },
  'wait for the inbox': {
    file: /order.upstream\.ts$/,
    safeguard: /(function unroutedOf\(.*\{)/,
    without: '$1 return new Map();',
  },
  'open window': { file: /order.upstream\.ts$/, safeguard: /dueTimes\.length > 0/, without: 'false' },
  'halving of a batch': {
    file: /platform.faults\.ts$/,
    safeguard: /(const halve = async .*\{)/,
    without: '$1 if (part.length) unsure.push({ part, error: new Unanswered() }); return;',
  },
  'kind of a fault': { file: /platform.faults\.ts$/, safeguard: / && !isPassing\(error\);/, without: ';' },
  'end of a lasting fault': { file: /platform.faults\.ts$/, safeguard: /faults >= lastingTries/, without: 'false' },
  backoff: { file: /platform.faults\.ts$/, safeguard: / \* 2 \*\* earlierFaults/, without: '' },
  'count of faults': { file: /settle.outcomes\.ts$/, safeguard: /(\$\{cause\}`\)), faults \}/, without: '$1 }' },
  'record of a stall': {
    file: /queue.status\.ts$/,
    safeguard: /await withKvs\(\(store\) => store\.set\(STALL_KEY, stall\)\);/,
    without: '',
  },
  'commit point': { file: /commit-edit\.ts$/, safeguard: /secretRevisions\[name\] = shortToken\(\);/, without: ';' },
  'bound on the snapshot': {
    file: /store.endpoints\.ts$/,
    safeguard: /INLINE_SETTINGS_BYTES = \d+/,
    without: 'INLINE_SETTINGS_BYTES = 1e9',
  },
};

export function withoutSafeguard(name: keyof typeof MUTATIONS): Plugin {
  const { file, safeguard, without } = MUTATIONS[name];
  return {
    name,
    setup(build) {
      build.onLoad({ filter: file }, async ({ path }) => {
        const source = await readFile(path, 'utf8');
        if (!safeguard.test(source)) throw new Error(`The ${name} is no longer where this mutation looks for it.`);
        return { contents: source.replace(safeguard, without), loader: 'ts' };
      });
    },
  };
}
