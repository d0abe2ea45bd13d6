import type { Endpoint } from '../model/endpoint';
import type { MessageHead } from '../model/message';

export function coversType(subscription: string, type: string): boolean {
  return subscription.endsWith('*') ? type.startsWith(subscription.slice(0, -1)) : subscription === type;
}

export type Mismatch = 'addressed elsewhere' | 'type' | 'channel' | 'project' | 'cascade';

/** Why a message of the endpoint's application is not for it; nothing if it is. Needs no payload and no Jira call. */
export function mismatchOf(endpoint: Endpoint, message: MessageHead): Mismatch | undefined {
  if (message.onlyEndpointId) return message.onlyEndpointId === endpoint.id ? undefined : 'addressed elsewhere';
  if (message.exceptEndpointId === endpoint.id) return 'addressed elsewhere';
  const { eventTypes, channels, options } = endpoint;
  if (eventTypes && !eventTypes.some((subscription) => coversType(subscription, message.type))) return 'type';
  if (message.source === 'cascade' && !options.cascadeDeletes) return 'cascade';
  if (channels && !channels.some((channel) => message.channels?.includes(channel))) return 'channel';
  if (
    options.projects &&
    !options.projects.some((project) => project === message.projectKey || project === message.projectId)
  )
    return 'project';
  return undefined;
}
