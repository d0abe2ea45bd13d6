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
      '$1 if ([...snapshot.queues.values()].some(({ open }) => open.sending)) return { started: 0, picked: new Set() };',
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
