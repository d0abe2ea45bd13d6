/** The built-in application, which gets the site's own events. */
export const JIRA_APP_ID = 'app_jira';
export const JIRA_APP_UID = 'jira';

/** Escaped for the trip to Forge SQL, JSON can double; twice this still fits one request. */
export const MAX_BODY_BYTES = 400_000;

export type MessageSource = 'jira' | 'cascade' | 'hookline' | 'api';
/** `deferred`: routing it met a fault, and it waits to be tried again. */
export type MessageState = 'new' | 'deferred' | 'routed' | 'unprocessable';

export interface Site {
  url: string;
  cloudId: string;
}

/** The body of one of the site's own events. */
export interface Envelope {
  type: string;
  timestamp: string;
  data: Record<string, unknown>;
}

/** All that routing needs to know of a message. */
export interface MessageHead {
  id: string;
  appId: string;
  source: MessageSource;
  type: string;
  channels?: string[] | null;
  issueId?: string | null;
  issueKey?: string | null;
  projectId?: string | null;
  projectKey?: string | null;
  /** Goes to this endpoint alone, whatever it subscribes to. */
  onlyEndpointId?: string | null;
  /** Keeps an alert from the endpoint it is about. */
  exceptEndpointId?: string | null;
  occurredAt: number;
  /** Orders events of the same millisecond. */
  tiebreak: number;
  deliverAt?: number | null;
  receivedAt: number;
  bytes: number;
  /** How often it has come again since it was stored. */
  duplicates?: number;
}

export interface NewMessage extends MessageHead {
  /** Unless the source is `api`, an envelope as JSON whose last member is `data`; `site` is added as it is stored. */
  payload: string;
  eventId?: string | null;
  tags?: string[] | null;
  /** Set for a payload that is to be sent as it is, and may not be JSON. */
  contentType?: string | null;
  /** The id that catching up gives the same event. Routing looks for a claim on it. */
  recoveredId?: string;
  /** Why it is kept without being routed. */
  problem?: string;
}

/** Jira's events that go only to those who name them. Apps write properties often, and few receivers want that. */
export const OPT_IN_TYPES: readonly string[] = ['issue_property.set', 'issue_property.deleted'];

/** What a rule of Jira Automation sends. Its issue is read as the rule's user, and the app adds nothing to it. */
export const AUTOMATION_TYPE = 'automation.triggered';

/** The `tiebreak` of a mention that an edit of a comment made. Routing, which reads no payload, tells it by this. */
export const MENTION_IN_EDIT = 1;
