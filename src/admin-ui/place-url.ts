// A place's address within the admin page. Alert mail links to these, so they stay as they are.
import type { Place } from './navigation';

const STATUSES = ['delivered', 'failed', 'waiting', 'filtered', 'coalesced', 'canceled'] as const;

function segmentsOf(place: Place): (string | undefined)[] {
  if (place.tab === 'endpoints' && place.view)
    return place.view === 'new' ? ['new'] : [place.id, place.view === 'edit' ? 'edit' : undefined];
  if (place.tab === 'trace') return [place.issueKey];
  return place.tab === 'settings' || place.tab === 'inbound' ? [place.section] : [];
}

export function urlOf(place: Place): string {
  const segments = [place.tab, ...segmentsOf(place)].flatMap((segment) => (segment ? encodeURIComponent(segment) : []));
  const values = { ...(place.tab === 'deliveries' && place.filter), delivery: place.delivery };
  const query = new URLSearchParams(
    Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])),
  );
  query.sort();
  return `/${segments.join('/')}${String(query) && `?${query}`}`;
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** An address that names no place gives the overview. */
export function placeAt({ pathname, search }: { pathname: string; search: string }): Place {
  const query = new URLSearchParams(search);
  return {
    ...screenAt(pathname.split('/').filter(Boolean).map(decoded), query),
    delivery: query.get('delivery') || undefined,
  };
}

function screenAt([tab, first, second]: string[], query: URLSearchParams): Place {
  const text = (name: string): string | undefined => query.get(name) || undefined;
  const time = (name: string): number | undefined => Number(query.get(name)) || undefined;
  switch (tab) {
    case 'endpoints':
      if (!first) return { tab };
      return first === 'new' ? { tab, view: 'new' } : { tab, view: second === 'edit' ? 'edit' : 'show', id: first };
    case 'deliveries':
      return {
        tab,
        filter: {
          ...{ endpointId: text('endpointId'), type: text('type'), issueKey: text('issueKey') },
          ...{
            since: time('since'),
            until: time('until'),
            status: STATUSES.find((status) => status === text('status')),
          },
        },
      };
    case 'trace':
      return { tab, issueKey: first };
    case 'settings':
    case 'inbound':
      return { tab, section: first };
    case 'transforms':
    case 'schedules':
    case 'catalog':
      return { tab };
    default:
      return { tab: 'overview' };
  }
}
