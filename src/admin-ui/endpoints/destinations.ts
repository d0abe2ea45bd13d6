// The answers to "Where to?". Each is a body and a format, so none is stored.
import type { Values } from './endpoint-values';

export interface Destination extends Pick<Values, 'body' | 'format'> {
  title: string;
  /** Where its URL is found. */
  help: string;
  placeholder: string;
  /** Matches the host and path of its URLs. */
  address?: RegExp;
}

const OWN_RECEIVER: Destination = {
  title: 'My own receiver',
  body: 'event',
  format: 'standard',
  help: "A public HTTPS address. The receiving system's documentation names it. It can hold Jira's variables, such as {issue.key}.",
  placeholder: 'https://example.com/webhooks',
};

const JIRA_RECEIVER: Destination = {
  title: 'A receiver of Jira webhooks',
  body: 'event',
  format: 'jira',
  help: "The URL that you would enter in Jira under System, WebHooks. It can hold Jira's variables, such as {issue.key}.",
  placeholder: 'https://ci.example.com/jira-webhook',
};

const CHATS: Destination[] = [
  {
    title: 'Slack',
    body: 'preset:slack',
    format: 'standard',
    help: 'At api.slack.com/apps, open or create an app, turn on Incoming Webhooks, add a webhook for a channel and copy its URL.',
    placeholder: 'https://hooks.slack.com/services/…',
    address: /^hooks\.slack(-gov)?\.com\/services\//,
  },
  {
    title: 'Microsoft Teams',
    body: 'preset:teams',
    format: 'standard',
    help: "In the channel's menu choose Workflows, pick the template that posts webhook requests to a channel, and copy the URL that it gives.",
    placeholder: 'https://….api.powerplatform.com/powerautomate/…',
    address: /^[\w.-]+\.(webhook\.office\.com|logic\.azure\.com|api\.powerplatform\.com)\//,
  },
  {
    title: 'Discord',
    body: 'preset:discord',
    format: 'standard',
    help: "In the channel's settings choose Integrations, Webhooks, New Webhook, and then Copy Webhook URL.",
    placeholder: 'https://discord.com/api/webhooks/…',
    address: /^(\w+\.)?discord(app)?\.com\/api\/(v\d+\/)?webhooks\/[^/]+\/[^/]+\/?$/,
  },
  {
    title: 'Google Chat',
    body: 'preset:google-chat',
    format: 'standard',
    help: "In the space's menu choose Apps & integrations, add a webhook, and copy its link.",
    placeholder: 'https://chat.googleapis.com/v1/spaces/…',
    address: /^chat\.googleapis\.com\//,
  },
];

export const DESTINATIONS = [...CHATS, JIRA_RECEIVER, OWN_RECEIVER];

export function chatOf(body: string): Destination | undefined {
  return CHATS.find((chat) => chat.body === body);
}

export function destinationOf({ body, format }: Values): Destination {
  return format === 'jira' ? JIRA_RECEIVER : (chatOf(body) ?? OWN_RECEIVER);
}

export function chatAt(url: string): Destination | undefined {
  try {
    const { hostname, pathname } = new URL(url.trim());
    return CHATS.find(({ address }) => address?.test(hostname + pathname));
  } catch {
    return undefined;
  }
}
