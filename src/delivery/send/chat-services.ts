// How each chat service says no, and how fast it may be called. The sources are in docs/delivery.md. Pure.
import type { Endpoint, PresetName } from '../../model/endpoint';
import { parsedOrNothing, textAt, valueAt } from '../../platform/json';
import { clip } from '../../platform/text';
import { SECOND } from '../../platform/time';
import type { Exchange } from './http';

export interface Pace {
  requests: number;
  everyMs: number;
}

/** What an answer means beyond its status. */
export interface Reading extends Partial<Pick<Exchange, 'cause' | 'retryAfterMs'>> {
  /** `throttled`: fewer requests are wanted. `final`: this message will never be taken. `gone`: nor will any other. */
  refusal?: 'throttled' | 'final' | 'gone';
}

interface ChatService {
  pace: Pace;
  read(answer: Exchange, url: string): Reading;
}

const perSecond = (requests: number): Pace => ({ requests, everyMs: SECOND });
const said = (service: string, words: string): string => `${service} refused the message: ${clip(words, 300)}`;

const SLACK_ERRORS: [codes: RegExp, advice: string, refusal?: Reading['refusal']][] = [
  [
    /^(no_(service|service_id|team|active_hooks)|team_disabled|invalid_token)$/,
    'Create a new webhook in Slack.',
    'gone',
  ],
  [/^channel_(is_archived|not_found)$/, 'The channel is archived or deleted.', 'gone'],
  [/^(invalid_(payload|blocks\w*|attachments)|no_text|too_many_attachments)$/, 'Correct the body.', 'final'],
  [/^(action_prohibited|posting_to_general_channel_denied)$/, "Ask Slack's admin to allow posts to this channel."],
];

/** A webhook answers with a bare code, and the Web API with a 200 that holds one. */
function readSlack({ status, response, cause }: Exchange): Reading {
  if (status === 429 || (!cause && response === 'ok')) return {};
  const body = parsedOrNothing(response);
  const code = valueAt(body, 'ok') === false ? textAt(body, 'error') : cause && response.trim();
  if (!code || !/^\w+$/.test(code)) return {};
  const [, advice = '', refusal] = SLACK_ERRORS.find(([codes]) => codes.test(code)) ?? [];
  return { cause: said('Slack', `${code}. ${advice}`.trim()), refusal };
}

/** A connector answers 200 and tells of the failure in the body. A workflow answers with an error in JSON. */
function readTeams({ status, response, cause }: Exchange): Reading {
  const inner = /Microsoft Teams endpoint returned HTTP error (\d+)/.exec(response)?.[1];
  if (inner === '429') return { cause: said('Teams', 'it wants fewer requests.'), refusal: 'throttled' };
  if (inner === '413' || status === 413) return { cause: said('Teams', 'it is too large.'), refusal: 'final' };
  if (inner || response.startsWith('Webhook message delivery failed')) return { cause: said('Teams', response) };
  const code = cause && textAt(parsedOrNothing(response), 'error', 'code');
  if (code === 'WorkflowTriggerIsNotEnabled') return { cause: said('Teams', 'the workflow is turned off.') };
  return code ? { cause: said('Teams', `${code}.`) } : {};
}

const DISCORD_CODES: Record<string, Reading['refusal']> = {
  10015: 'gone', // Unknown webhook
  50027: 'gone', // Invalid webhook token
  50006: 'final', // Empty message
  50035: 'final', // Invalid form body
};

function readDiscord(answer: Exchange, url: string): Reading {
  const { status, response, cause, headers } = answer;
  const isEmptied = headers?.get('x-ratelimit-remaining') === '0';
  const refillMs = (isEmptied && Number(headers?.get('x-ratelimit-reset-after')) * SECOND) || 0;
  if (status === 429) return { retryAfterMs: Math.max(refillMs, discordWait(answer, url)) };
  if (!cause) return { retryAfterMs: refillMs };
  const body = parsedOrNothing(response);
  const message = textAt(body, 'message');
  return message ? { cause: said('Discord', message), refusal: DISCORD_CODES[Number(textAt(body, 'code'))] } : {};
}

/** Before version 8, which includes a URL with no version, the wait is in whole milliseconds. */
function discordWait({ response, retryAfterMs = 0 }: Exchange, url: string): number {
  const stated = Number(textAt(parsedOrNothing(response), 'retry_after'));
  // Any other body is that of the firewall in front of Discord, which counts in seconds.
  if (response && Number.isNaN(stated)) return retryAfterMs;
  const wait = stated || retryAfterMs / SECOND;
  const isInSeconds = Number(/\/api\/v(\d+)\//.exec(url)?.[1]) >= 8 || !Number.isInteger(wait);
  return isInSeconds ? wait * SECOND : wait;
}

function readGoogleChat({ response, cause }: Exchange): Reading {
  const message = cause && textAt(parsedOrNothing(response), 'error', 'message');
  return message ? { cause: said('Google Chat', message) } : {};
}

const SERVICES: Partial<Record<PresetName, ChatService>> = {
  slack: { pace: perSecond(1), read: readSlack },
  // 60 in 30 seconds.
  teams: { pace: perSecond(2), read: readTeams },
  // Discord publishes no rate for a webhook. This keeps a burst small enough for its headers to be heard in time.
  discord: { pace: perSecond(2), read: readDiscord },
  'google-chat': { pace: perSecond(1), read: readGoogleChat },
};

/** It accepts a request before it posts, so its limit of 25 posts in five minutes never shows in an answer. */
const TEAMS_WORKFLOW: ChatService = { pace: { requests: 1, everyMs: 12 * SECOND }, read: readTeams };

const HOSTS: [url: RegExp, service: PresetName][] = [
  [/^https:\/\/hooks\.slack(-gov)?\.com\//i, 'slack'],
  [/^https:\/\/([\w-]+\.webhook|outlook)\.office(365)?\.com\//i, 'teams'],
  [/^https:\/\/(\w+\.)?discord(app)?\.com\//i, 'discord'],
  [/^https:\/\/chat\.googleapis\.com\//i, 'google-chat'],
];
/** These hosts run other flows too, so only the preset shows that one posts to Teams. */
const WORKFLOW_URL = /^https:\/\/[\w.-]+\.(logic\.azure|api\.powerplatform)\.com[:/]/i;

/** The host counts first: an endpoint may have a transform of its own, and Discord also takes Slack's messages. */
export function chatServiceOf({
  url,
  options: { preset },
}: Pick<Endpoint, 'url' | 'options'>): ChatService | undefined {
  if (preset === 'teams' && WORKFLOW_URL.test(url)) return TEAMS_WORKFLOW;
  const name = HOSTS.find(([pattern]) => pattern.test(url))?.[1] ?? preset;
  return name ? SERVICES[name] : undefined;
}
