import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { derivedId } from '../../../src/platform/ids';
import { parsedOrNothing } from '../../../src/platform/json';
import { StartupError } from '../../startup-error';
import type { ListenFlags } from './flags';

const stateShape = z.object({ secret: z.string().startsWith('whsec_'), cursor: z.string() });

export type ListenState = z.output<typeof stateShape>;

/** Listeners that differ in site, receiver or filter do not share a position. */
export function stateFileOf({ dataDir, apiUrl, forward, filter }: ListenFlags): string {
  return resolve(dataDir, `${derivedId('listen', apiUrl, forward, filter)}.json`);
}

export function readState(file: string): ListenState | undefined {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new StartupError(`Cannot read ${file}: ${(error as Error).message}`);
  }
  const { data } = stateShape.safeParse(parsedOrNothing(text));
  if (!data) throw new StartupError(`${file} is damaged. Delete it to start from now, with a new secret.`);
  return data;
}

/** By renaming, so that a kill leaves the old state or the new one. */
export function writeState(file: string, state: ListenState): void {
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, JSON.stringify(state), { mode: 0o600 });
    renameSync(draft, file);
  } catch (error) {
    throw new StartupError(`Cannot write ${file}: ${(error as Error).message}`);
  }
}
