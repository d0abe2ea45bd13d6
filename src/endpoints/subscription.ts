import type { Endpoint } from '../model/endpoint';
import { MENTION_IN_EDIT, type MessageHead, OPT_IN_TYPES } from '../model/message';
import { reportedWithin } from '../transform/jira-format';
import { passesProjects } from './project-filter';

export function coversType(subscription: string, type: string): boolean {
  return subscription.endsWith('*') ? type.startsWith(subscription.slice(0, -1)) : subscription === type;
}

/** The admin asked for this type or its family, and not just for everything. */
export function namesType({ eventTypes }: Pick<Endpoint, 'eventTypes'>, type: string): boolean {
  return eventTypes?.some((subscription) => subscription !== '*' && coversType(subscription, type)) ?? false;
}

function subscribesTo({ eventTypes }: Endpoint, type: string): boolean {
  return eventTypes?.some((subscription) => coversType(subscription, type)) ?? true;
}

/** A receiver written for Jira expects one request for one change, and none of Hookline's own events. */
function wouldSurpriseJiraReceiver(endpoint: Endpoint, { type, source, tiebreak }: MessageHead): boolean {
  const whole = reportedWithin(type, tiebreak === MENTION_IN_EDIT);
  return whole ? subscribesTo(endpoint, whole) : source === 'hookline' && !namesType(endpoint, type);
}

export type Mismatch = 'addressed elsewhere' | 'type' | 'channel' | 'project' | 'cascade';

/** Why a message of the endpoint's application is not for it; nothing if it is. Needs no payload and no Jira call. */
export function mismatchOf(endpoint: Endpoint, message: MessageHead): Mismatch | undefined {
  if (message.onlyEndpointId) return message.onlyEndpointId === endpoint.id ? undefined : 'addressed elsewhere';
  if (message.exceptEndpointId === endpoint.id) return 'addressed elsewhere';
  const { channels, options } = endpoint;
  if (!subscribesTo(endpoint, message.type)) return 'type';
  if (message.source === 'jira' && OPT_IN_TYPES.includes(message.type) && !namesType(endpoint, message.type))
    return 'type';
  if (options.format === 'jira' && wouldSurpriseJiraReceiver(endpoint, message)) return 'type';
  if (message.source === 'cascade' && !options.cascadeDeletes) return 'cascade';
  if (channels && !channels.some((channel) => message.channels?.includes(channel))) return 'channel';
  if (passesProjects(endpoint, message) === false) return 'project';
  return undefined;
}
