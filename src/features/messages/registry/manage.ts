import { pathNameWarnings } from '../../../endpoints/endpoint-input';
import { chunk } from '../../../platform/collections';
import { ERRNO, hasErrno } from '../../../platform/forge-errors';
import { withLock } from '../../../platform/lock';
import { invalidFields, Refusal } from '../../../platform/refusal';
import { withinLimit } from '../../../store/claims';
import type { Page, PageRequest } from '../../../store/driver/paging';
import { CATALOG, catalogEntry } from '../../event-types';
import {
  deleteEventTypeRow,
  insertEventType,
  MAX_EVENT_TYPES,
  selectEventTypeOutlines,
  selectEventTypes,
  updateEventTypeRow,
} from '../sql/event-types';
import type { EventTypeRow } from '../tables';
import type { EventType, EventTypeDefinition } from '../types';
import { builtInType } from './built-in';
import type { EventTypeChangeInput } from './input';
import { RESERVED_TYPES } from './reserved-names';

const PAGE_BYTES = 1_000_000;
const BLANK: EventTypeDefinition = {
  description: '',
  deprecated: false,
  schemas: null,
  groupName: null,
  featureFlags: null,
};

const fromRow = ({ definition, ...row }: EventTypeRow): EventType => ({ ...row, ...definition, builtIn: false });
const noSuchType = (): Refusal => new Refusal('not_found', 'There is no such event type.');
const nameTaken = (): Refusal => new Refusal('conflict', 'An event type with this name exists.');

/** Those of the names that are types. A program's own definition comes before the catalog's. */
export async function findEventTypes(names: string[]): Promise<EventType[]> {
  const rows = await selectEventTypes(names.filter((name) => !RESERVED_TYPES.has(name)));
  return names.flatMap((name) => {
    const [row, entry] = [rows.find((one) => one.name === name), catalogEntry(name)];
    return row ? fromRow(row) : entry ? builtInType(entry) : [];
  });
}

export function definitionWarnings(name: string): string[] {
  const shared = `Hookline also has a type named ${name}. This definition is for posted messages only, which reach the endpoints of the application jira with the header webhook-posted.`;
  return catalogEntry(name) ? [shared] : pathNameWarnings(name);
}

export async function getEventType(name: string): Promise<EventType> {
  const [type] = await findEventTypes([name]);
  if (!type) throw noSuchType();
  return type;
}

/** An iterator is a name behind ">" or, to go back, "<". Svix's is the name alone, or behind "-". */
function parseIterator(iterator: string | null | undefined): { from?: string; goingBack: boolean } {
  if (!iterator) return { goingBack: false };
  const [, sign, from] = /^([<>-]?)([\w.-]*)$/.exec(iterator) ?? [];
  if (from !== undefined) return { from, goingBack: sign === '<' || sign === '-' };
  throw invalidFields({ path: ['iterator'], message: 'This is not an iterator that a list returned.' });
}

/** The site's types and the users' together, by name. */
export async function listEventTypes(request: PageRequest, includeArchived: boolean): Promise<Page<EventType>> {
  const { limit, iterator, order = 'ascending' } = request;
  const { from, goingBack } = parseIterator(iterator);
  const direction = (order === 'ascending') === goingBack ? -1 : 1;
  const compare = (a: string, b: string): number => direction * (a < b ? -1 : Number(a > b));
  const custom = await selectEventTypeOutlines();
  const builtIn = CATALOG.filter(({ type }) => !custom.some(({ name }) => name === type));
  const ahead = [...builtIn.map(({ type }) => ({ name: type, archived: false, bytes: 0 })), ...custom]
    .filter(({ name, archived }) => (includeArchived || !archived) && (from === undefined || compare(name, from) > 0))
    .sort((a, b) => compare(a.name, b.name));
  const [taken = []] = chunk(ahead, { rows: limit, bytes: PAGE_BYTES, sizeOf: ({ bytes }) => bytes });
  const names = (goingBack ? taken.toReversed() : taken).map(({ name }) => name);
  return {
    rows: await findEventTypes(names),
    iterator: names.length ? `>${names.at(-1)}` : null,
    prevIterator: names.length ? `<${names[0]}` : null,
    done: taken.length === ahead.length,
  };
}

async function findCustom(name: string): Promise<EventTypeRow | undefined> {
  if (RESERVED_TYPES.has(name))
    throw new Refusal('conflict', `${name} is one of the site's own types and cannot be redefined.`);
  return (await selectEventTypes([name]))[0];
}

function changed(row: EventTypeRow, { archived = row.archived, ...input }: EventTypeChangeInput): EventTypeRow {
  const given = Object.entries(input).filter(([name, value]) => name in BLANK && value !== undefined);
  return { ...row, archived, definition: { ...row.definition, ...Object.fromEntries(given) }, updatedAt: Date.now() };
}

async function define(name: string, input: EventTypeChangeInput, replaced?: EventTypeRow): Promise<EventType> {
  const createdAt = replaced?.createdAt ?? Date.now();
  const row = changed({ name, archived: false, definition: BLANK, createdAt, updatedAt: createdAt }, input);
  if (replaced) {
    await updateEventTypeRow(row);
  } else {
    const message = `A site may define at most ${MAX_EVENT_TYPES} event types.`;
    const count = async (): Promise<number> => (await selectEventTypeOutlines()).length;
    await withinLimit({ name: 'event types', most: MAX_EVENT_TYPES, count, message }, () =>
      insertEventType(row).catch((error) => Promise.reject(hasErrno(error, ERRNO.duplicateKey) ? nameTaken() : error)),
    );
  }
  return fromRow(row);
}

/** A row is written whole, so changes to one type take turns. */
function withCustom<Result>(name: string, work: (existing?: EventTypeRow) => Promise<Result>): Promise<Result> {
  return withLock(`event-type:${name}`, async () => work(await findCustom(name)));
}

/** As in Svix, this also brings an archived type back, with the new definition. */
export function createEventType(name: string, input: EventTypeChangeInput): Promise<EventType> {
  return withCustom(name, async (existing) => {
    if (existing && !existing.archived) throw nameTaken();
    return define(name, input, existing);
  });
}

export function replaceEventType(
  name: string,
  input: EventTypeChangeInput,
): Promise<{ type: EventType; isNew: boolean }> {
  return withCustom(name, async (existing) => ({ type: await define(name, input, existing), isNew: !existing }));
}

export function updateEventType(name: string, input: EventTypeChangeInput): Promise<EventType> {
  return withCustom(name, async (existing) => {
    if (!existing) {
      // A program that looks before it creates finds the catalog's type, and takes it for its own.
      if (catalogEntry(name)) return define(name, input);
      throw noSuchType();
    }
    const row = changed(existing, input);
    await updateEventTypeRow(row);
    return fromRow(row);
  });
}

export function archiveEventType(name: string): Promise<void> {
  return withCustom(name, async (existing) => {
    if (!existing) throw noSuchType();
    await updateEventTypeRow(changed(existing, { archived: true }));
  });
}

export async function deleteEventType(name: string): Promise<void> {
  if (!(await findCustom(name))) throw noSuchType();
  await deleteEventTypeRow(name);
}
