import { z } from 'zod';
import { unique } from '../platform/collections';
import { clip } from '../platform/text';
import { isoTime } from '../platform/time';
import { selectEndpointsById } from '../store/endpoints';
import {
  type DeliveryFilter,
  type FoundDelivery,
  type Position,
  searchDeliveries,
} from '../store/log/search-deliveries';
import { toCsv } from './csv';
import { type DeliveryView, STATES_OF, STATUS_GROUPS, viewDelivery } from './delivery-status';
import { idInput, issueKeyInput, PAGE_ROWS } from './inputs';

const EXPORT = { rows: 5000, rowsASearch: 1000, searches: 10, causeLength: 200 };

export const deliveryFilterInput = z.object({
  endpointId: idInput.optional(),
  status: z.enum(STATUS_GROUPS).optional(),
  type: z.string().trim().max(256).optional(),
  issueKey: issueKeyInput.optional(),
  since: z.int().min(0).optional(),
  until: z.int().min(0).optional(),
});

export const positionInput = z
  .string()
  .regex(/^\d{1,16}\.\w{1,64}$/, 'This is not an iterator that a list returned.')
  .transform((text): Position => {
    const [time, id = ''] = text.split('.');
    return { createdAt: Number(time), id };
  });

type FilterInput = z.output<typeof deliveryFilterInput>;

/** A coalesced event shows inside the delivery that carries it, unless it is asked for by status or by issue. */
function toFilter({ status, ...filter }: FilterInput): DeliveryFilter {
  const groups = status ? [status] : STATUS_GROUPS.filter((group) => filter.issueKey || group !== 'coalesced');
  return { ...filter, states: groups.flatMap((group) => STATES_OF[group]) };
}

export async function viewDeliveries(rows: FoundDelivery[]): Promise<DeliveryView[]> {
  const endpoints = await selectEndpointsById(unique(rows.map((row) => row.endpointId)));
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  return rows.map((row) => viewDelivery(row, byId.get(row.endpointId)));
}

export interface DeliveryPage {
  rows: DeliveryView[];
  iterator: string | null;
  done: boolean;
  /** Set when the page is short because the search stopped here, and not at the end of the log. */
  searchedBackTo: number | null;
}

export async function findDeliveries(input: FilterInput, from: Position | undefined): Promise<DeliveryPage> {
  const { rows, next } = await searchDeliveries(toFilter(input), PAGE_ROWS, from);
  return {
    rows: await viewDeliveries(rows),
    iterator: next && `${next.createdAt}.${next.id}`,
    done: !next,
    searchedBackTo: next && rows.length < PAGE_ROWS ? next.createdAt : null,
  };
}

export interface DeliveryExport {
  csv: string;
  rows: number;
  /** Set when older deliveries may match too. */
  stoppedAt: number | null;
}

export async function exportDeliveries(input: FilterInput): Promise<DeliveryExport> {
  const found: FoundDelivery[] = [];
  let next: Position | null | undefined;
  for (let searches = 0; next !== null && found.length < EXPORT.rows && searches < EXPORT.searches; searches++) {
    const page = await searchDeliveries(
      toFilter(input),
      Math.min(EXPORT.rowsASearch, EXPORT.rows - found.length),
      next,
    );
    found.push(...page.rows);
    next = page.next;
  }
  const lines = (await viewDeliveries(found)).map((row) => [
    isoTime(row.createdAt),
    row.status,
    row.type,
    row.issueKey,
    row.endpointName,
    row.events,
    clip(row.explanation ?? '', EXPORT.causeLength),
    row.messageId,
    row.endpointId,
  ]);
  const titles = ['Time', 'Status', 'Event', 'Issue', 'Endpoint', 'Events', 'Cause', 'Message id', 'Endpoint id'];
  return { csv: toCsv([titles, ...lines]), rows: lines.length, stoppedAt: next?.createdAt ?? null };
}
