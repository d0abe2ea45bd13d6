import type { SharedState } from '../../src/queue/shared-state';
import type { Site } from '../site';

/**
 * Starts watching. The function that it gives tells the most workers that have led at once. Each leads from when it
 * first says so to its last word, which is its resignation if it has not lost the lead by then.
 */
export function watchLeaders({ sandbox, now }: Site): () => { inAll: number; atOnce: number } {
  const terms = new Map<string, { from: number; to: number }>();
  sandbox.runtime.interceptors.add(({ kind, path, body, invocation: { id } }) => {
    const state = kind === 'kvs' && path.endsWith('/set') ? (JSON.parse(body).value as Partial<SharedState>) : {};
    const term = terms.get(id) ?? (state.leadsUntil ? { from: now(), to: now() } : undefined);
    if (term && state.leader) terms.set(id, { ...term, to: now() });
    return undefined;
  });
  return () => {
    const all = [...terms.values()];
    const beside = ({ from }: { from: number }): number =>
      all.filter((term) => term.from <= from && from <= term.to).length;
    return { inAll: all.length, atOnce: Math.max(0, ...all.map(beside)) };
  };
}
