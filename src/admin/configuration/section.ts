import type { z } from 'zod';
import type { Duplicates } from './find-existing';

/** What importing one entry would do. */
export interface Step {
  name: string;
  /** The names of the settings that would change; null when it is new. */
  changes: string[] | null;
  /** What the admin should know or do. */
  notes?: string[];
  apply(): Promise<unknown>;
}

/** One part of a configuration file. Importing an entry twice does no more than importing it once. */
export interface Section<Schema extends z.ZodType = z.ZodType> {
  entry: Schema;
  /** Where an entry has JSONata or JQL that may have curly quotes. `*` is every member. */
  expressions?: string[];
  /** No unique key keeps an entry from being created twice, so imports of one name take turns. */
  lacksKey?: true;
  /** A list of entries, or the only one. Never holds a secret. */
  exportAll(): Promise<object>;
  plan(entry: z.output<Schema>, duplicates: Duplicates): Promise<Step>;
}
