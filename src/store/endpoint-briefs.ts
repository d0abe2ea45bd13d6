// For lists of the whole site. All endpoints' settings can be 200 MB, which no page's request could fetch.
import { inArray, type SQL, sql } from 'drizzle-orm';
import type { EndpointBrief, EndpointSettings } from '../model/endpoint';
import { inBatches } from './driver/bounded';
import { db, hasIdOf } from './driver/db';
import { measureSettings, selectOutlines } from './endpoints';
import { endpoints } from './schema/pipeline';

type Described = Pick<EndpointBrief, 'url' | 'description' | 'firstEventTypes' | 'eventTypeCount'>;

const NAMED_TYPES = 3;
/** So many of the longest URLs and descriptions fit one response. */
const ROWS = 200;

export function describe({ url, description, eventTypes }: EndpointSettings): Described {
  return {
    url,
    description,
    firstEventTypes: eventTypes?.slice(0, NAMED_TYPES) ?? [],
    eventTypeCount: eventTypes?.length ?? 0,
  };
}

const member = (path: string): SQL => sql`json_extract(${endpoints.settings}, ${path})`;
const FIRST_TYPES = Array.from({ length: NAMED_TYPES }, (_, index) => member(`$.eventTypes[${index}]`));

/** The same, worked out by the database. Uncast, a JSON function's result may arrive already parsed. */
const DESCRIBED = sql<string>`cast(json_array(${member('$.url')}, ${member('$.description')},
  json_length(${endpoints.settings}, '$.eventTypes'), ${sql.join(FIRST_TYPES, sql`, `)}) as char)`;

function fromDatabase(text: string): Described {
  const [url, description, count, ...types] = JSON.parse(text) as [string, string, number, ...unknown[]];
  const firstEventTypes = types.filter((type) => typeof type === 'string');
  // The length of null is 1.
  return { url, description, firstEventTypes, eventTypeCount: firstEventTypes.length > 0 ? count : 0 };
}

async function selectBriefs(where: SQL): Promise<EndpointBrief[]> {
  const outlines = await selectOutlines(where);
  const large = await measureSettings(outlines.filter(({ settings }) => settings === null));
  const batches = await inBatches(large, { rows: ROWS, sizeOf: ({ wireBytes }) => wireBytes }, (batch) =>
    db
      .select({ id: endpoints.id, text: DESCRIBED.as('described') })
      .from(endpoints)
      .where(hasIdOf(endpoints.id, batch)),
  );
  const described = new Map(batches.flat().map(({ id, text }) => [id, fromDatabase(text)]));
  return outlines.flatMap(({ settings, ...row }) => {
    const own = settings === null ? described.get(row.id) : describe(JSON.parse(settings));
    return own ? { ...row, ...own } : [];
  });
}

/** Of every application, oldest first. */
export async function selectAllBriefs(): Promise<EndpointBrief[]> {
  const briefs = await selectBriefs(inArray(endpoints.status, ['active', 'paused', 'disabled']));
  return briefs.sort((a, b) => a.createdAt - b.createdAt || (a.id < b.id ? -1 : 1));
}

/** Includes deleted ones, which the log still refers to. */
export async function selectBriefsById(ids: string[]): Promise<EndpointBrief[]> {
  return (await inBatches(ids, { rows: 500 }, (batch) => selectBriefs(inArray(endpoints.id, batch)))).flat();
}
