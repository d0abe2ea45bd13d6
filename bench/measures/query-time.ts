import { MINUTE } from '../../src/platform/time';
import type { Site } from '../site';

/** Starts watching. The function that it gives tells the most seconds of modelled query time in any minute so far. */
export function watchQueryTime({ sandbox, now }: Site): () => number {
  const readings: { at: number; totalMs: number }[] = [];
  let worstMs = 0;
  const read = (): number => {
    const reading = { at: now(), totalMs: sandbox.platform.meters.sqlMillis };
    readings.push(reading);
    while (readings[0] && readings[0].at < reading.at - MINUTE) readings.shift();
    worstMs = Math.max(worstMs, reading.totalMs - (readings[0]?.totalMs ?? 0));
    return worstMs / 1000;
  };
  sandbox.runtime.interceptors.add(({ kind }) => void (kind === 'sql' && read()));
  return read;
}
