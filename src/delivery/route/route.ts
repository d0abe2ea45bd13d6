import type { Endpoint } from '../../model/endpoint';
import type { MessageObserver } from '../../model/feature';
import type { MessageHead } from '../../model/message';
import { interleave, unique } from '../../platform/collections';
import { logFault } from '../../platform/log';
import { type SettingsCache, selectEndpointsOfApps } from '../../store/endpoints';
import { flushWindows } from '../group/sql';
import type { Waiting } from '../sql/waiting';
import { deliveriesOf } from './new-delivery';
import { insertDeliveries, moveMessages, selectInbox } from './sql/inbox';

const ROUTE_MESSAGES = 1000;
/** Bounds the statements of one pass when there are many endpoints. */
const ROUTE_DELIVERIES = 6000;

export interface Routed {
  deliveries: Waiting[];
  /** It also wrote a job, or closed a window. */
  didMore: boolean;
}

/** Takes no lease: routing twice, or at once, writes the same rows. */
export class Router {
  constructor(private readonly observers: MessageObserver[]) {}

  /** The endpoints are read after the messages, so none that existed when a message came is missed. */
  async routeInbox(cache: SettingsCache): Promise<Routed & { endpoints: Endpoint[]; isBehind: boolean }> {
    const waiting = interleave(await selectInbox('new', ROUTE_MESSAGES), ({ appId }) => appId);
    const appIds = unique(waiting.map(({ appId }) => appId));
    const endpoints = appIds.length ? await selectEndpointsOfApps(appIds, cache) : [];
    const messages = waiting.slice(0, Math.ceil(ROUTE_DELIVERIES / Math.max(1, endpoints.length)));
    const routed = await this.#route(messages, endpoints).catch(() => this.#routeInHalves(messages, endpoints));
    return { ...routed, endpoints, isBehind: messages.length < waiting.length || waiting.length === ROUTE_MESSAGES };
  }

  /** An observer's fault keeps no delivery back: the sweeper has the messages routed again. */
  async write(messages: MessageHead[], deliveries: Waiting[], endpoints: Endpoint[]): Promise<Routed> {
    await insertDeliveries(deliveries);
    const deletedIssues = messages.flatMap(({ type, issueId }) => (type === 'issue.deleted' && issueId) || []);
    let didMore = endpoints.some(({ options }) => options.coalesce) && (await flushWindows(deletedIssues)) > 0;
    try {
      for (const observe of this.observers) didMore = (await observe(messages, endpoints)) || didMore;
    } catch (error) {
      logFault('routing', error);
      await moveMessages(messages, ['new', 'routed'], 'deferred');
    }
    return { deliveries, didMore };
  }

  async #route(messages: MessageHead[], endpoints: Endpoint[]): Promise<Routed> {
    const deliveries = messages.flatMap((message) => deliveriesOf(message, endpoints));
    const routed = await this.write(messages, deliveries, endpoints);
    await moveMessages(messages, ['new'], 'routed');
    return routed;
  }

  /** Finds a message that cannot be routed and sets it aside, so that the next pass gets to those behind it. */
  async #routeInHalves(messages: MessageHead[], endpoints: Endpoint[]): Promise<Routed> {
    const middle = Math.ceil(messages.length / 2);
    const deliveries: Waiting[] = [];
    for (const half of [messages.slice(0, middle), messages.slice(middle)]) {
      const routed = await this.#route(half, endpoints).catch(async (error) => {
        if (messages.length > 1) return this.#routeInHalves(half, endpoints);
        await moveMessages(half, ['new'], 'deferred');
        throw error;
      });
      deliveries.push(...routed.deliveries);
    }
    return { deliveries, didMore: true };
  }
}
