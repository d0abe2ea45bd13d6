import type { JqlPlan } from './jql-plan';

export type EndpointStatus = 'active' | 'paused' | 'disabled' | 'deleted';

export const PRESET_NAMES = [
  'flat-issue',
  'slack',
  'teams',
  'discord',
  'google-chat',
  'cloudevents',
  'analytics',
] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

export interface OAuthClient {
  tokenUrl: string;
  clientId: string;
  scope: string | null;
  audience: string | null;
  /** Where the token request carries the client's id and secret. */
  credentialsIn: 'header' | 'body';
  /** More members of the token request. */
  parameters?: Record<string, string> | null;
}

/** What may be shown of an endpoint's authentication. A user name is not: some services take their key there. */
export type Auth = { type: 'bearer' } | { type: 'basic' } | ({ type: 'oauth2' } & OAuthClient);

/** Never holds a secret. At most one of `transform`, `namedTransform` and `preset` is set. */
export interface EndpointOptions {
  transform: string | null;
  namedTransform: string | null;
  preset: PresetName | null;
  format: 'standard' | 'jira';
  bodyType: 'json' | 'form' | 'text';
  /** JSONata for each header's value. */
  headers: Record<string, string> | null;
  /** JSONata for each query parameter's value. */
  query: Record<string, string> | null;
  auth: Auth | null;
  /** Without a secret of its own, it is keyed with the endpoint's signing secret. */
  bodySignature: { header: string; hasOwnSecret: boolean } | null;
  condition: string | null;
  jql: string | null;
  /** Ids of more issue fields to fetch. */
  fields: string[] | null;
  /** Project keys or ids. */
  projects: string[] | null;
  /** Field ids. */
  changedFields: string[] | null;
  /** These three hold names, in any letter case, or ids. */
  toStatuses: string[] | null;
  issueTypes: string[] | null;
  priorities: string[] | null;
  /** Account ids. */
  ignoreActors: string[] | null;
  /** What becomes of restricted comments and worklogs, internal comments, and issues with a security level. */
  restricted: 'send' | 'withhold';
  coalesce: { quietSeconds: number; maxSeconds: number } | null;
  retrySeconds: number[];
  timeoutSeconds: number;
  method: 'POST' | 'PUT' | 'PATCH';
  /** Also send the deletions that Jira does not report: those of a deleted project's or issue's contents. */
  cascadeDeletes: boolean;
  /** Rules of Jira Automation, which project admins write, may send to it. */
  automation: boolean;
  ordered: boolean;
  delaySeconds: number;
  batch: { maxEvents: number; maxSeconds: number } | null;
}

export const DEFAULT_OPTIONS: Readonly<EndpointOptions> = {
  transform: null,
  namedTransform: null,
  preset: null,
  format: 'standard',
  bodyType: 'json',
  headers: null,
  query: null,
  auth: null,
  bodySignature: null,
  condition: null,
  jql: null,
  fields: null,
  projects: null,
  changedFields: null,
  toStatuses: null,
  issueTypes: null,
  priorities: null,
  ignoreActors: null,
  restricted: 'send',
  coalesce: { quietSeconds: 5, maxSeconds: 30 },
  retrySeconds: [5, 300, 1800, 7200, 18000, 36000, 36000],
  timeoutSeconds: 15,
  method: 'POST',
  cascadeDeletes: false,
  automation: false,
  ordered: false,
  delaySeconds: 0,
  batch: null,
};

export interface EndpointSettings {
  url: string;
  description: string;
  eventTypes: string[] | null;
  channels: string[] | null;
  throttleRate: number | null;
  metadata: Record<string, string>;
  headers: Record<string, string>;
  /** Names only: the values are KVS secrets. */
  sensitiveHeaders: string[];
  options: EndpointOptions;
  /** The id of each of `options.projects`, by its key, as far as Jira has told. */
  projectIds?: Record<string, string>;
  /** What an event can answer of `options.jql`, once Jira has parsed it. */
  jqlPlan?: JqlPlan;
  /** Part of the KVS key of each secret that has been edited. It is never shown. */
  secretRevisions?: { headers?: string; auth?: string; bodySignature?: string };
}

/** An endpoint that is answering, and has not just recovered, has none. */
export interface Health {
  /** Failed attempts since the last success. */
  failures: number;
  /** Those among them that made no request. They raise alerts, but say nothing of the receiver. */
  unsent?: number;
  /** The requests among them that were a delivery's first: one bad payload does not make an endpoint dead. */
  failedDeliveries: number;
  failingSince: number | null;
  /** `endpoint.failing` has gone out for this run of failures. */
  alerted: boolean;
  /** Set while the circuit breaker is open. */
  openedAt: number | null;
  /** When the breaker last closed, or a slowdown ended; the backlog is let out slowly from then. */
  recoveredAt: number | null;
  /** Set from when the receiver asks for fewer requests until it takes one. */
  slowedAt?: number;
  /** The receiver asked to be left alone until then. */
  heldUntil?: number;
  /** The tokens of the latest results that `failures` includes. */
  counted?: string[];
  /** No request has succeeded since the URL was changed or the endpoint was enabled. */
  isUntested?: true;
}

export const HEALTHY: Health = {
  failures: 0,
  failedDeliveries: 0,
  failingSince: null,
  alerted: false,
  openedAt: null,
  recoveredAt: null,
};

export interface Endpoint extends EndpointSettings {
  id: string;
  appId: string;
  uid: string | null;
  status: EndpointStatus;
  statusReason: string | null;
  version: number;
  health: Health | null;
  /** A throttled or probed endpoint gets no request before this time. */
  nextRequestAt: number;
  createdAt: number;
  updatedAt: number;
}

/** What a list shows of an endpoint. It has no types if it takes them all. */
export interface EndpointBrief extends EndpointState, Pick<Endpoint, 'url' | 'description'> {
  firstEventTypes: string[];
  eventTypeCount: number;
}

export type EndpointState = Omit<Endpoint, keyof EndpointSettings>;

export function takesNothing({ status }: Endpoint): boolean {
  return status === 'disabled' || status === 'deleted';
}
