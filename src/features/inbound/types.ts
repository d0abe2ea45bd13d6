// Inbound webhooks: a source sends a request, one of its rules turns that into an action, and the action changes Jira.

export const SENDER_NAMES = ['hookline', 'github', 'gitlab', 'sentry', 'alertmanager', 'grafana', 'custom'] as const;
export type SenderName = (typeof SENDER_NAMES)[number];

/** How to read the requests of a sender that Hookline does not know. */
export interface CustomSender {
  auth: 'bearer' | 'basic' | 'hmac';
  /** Holds the HMAC, or the token if that is not in Authorization. */
  header: string | null;
  algorithm: 'sha256' | 'sha512' | 'sha1';
  /** JSONata over `{data, headers}`. */
  eventType: string | null;
  externalId: string | null;
}

export interface Source {
  /** Rules, actions and the secret hang on this, so a new source with an old identifier inherits nothing. */
  id: string;
  /** The last part of its URL. */
  identifier: string;
  name: string;
  sender: SenderName;
  /** Only with the sender `custom`. */
  custom: CustomSender | null;
  enabled: boolean;
  defaultRuleId: string | null;
  defaultUserId: string | null;
  requestsPerMinute: number;
  createdAt: number;
  updatedAt: number;
}

export const OPERATIONS = ['create_issue', 'comment', 'transition'] as const;
export type OperationName = (typeof OPERATIONS)[number];

/** The fields that a rule maps. `create_issue` also takes any `customfield_12345`. */
export const RULE_FIELDS = {
  create_issue: {
    required: ['summary'],
    optional: ['project', 'issueType', 'description', 'priority', 'labels', 'components', 'assignee', 'dueDate'],
  },
  comment: { required: ['issue', 'body'], optional: [] },
  transition: { required: ['issue', 'to'], optional: [] },
} satisfies Record<OperationName, { required: string[]; optional: string[] }>;

export interface RuleSettings {
  name: string;
  enabled: boolean;
  /** With none, it applies only as the source's default or when a request names it. */
  eventTypes: string[];
  operation: OperationName;
  /** The keys of the projects that it may change. */
  projects: string[];
  /** JSONata over the request's body, by field. */
  fields: Record<string, string>;
  needsApproval: boolean;
  /** Its comments are hidden from a service project's customers. */
  internal?: boolean;
}

export interface Rule extends Required<RuleSettings> {
  id: string;
  createdAt: number;
  updatedAt: number;
}

/** What an action will do. It is fixed on arrival, so that what an admin approves is what runs. */
export interface Plan {
  projects: string[];
  fields: Record<string, unknown>;
  /** The rule's likely mistakes that showed in this request. */
  warnings?: string[];
}

export const ACTION_STATUSES = ['awaiting', 'queued', 'completed', 'failed', 'rejected', 'skipped'] as const;
export type ActionStatus = (typeof ACTION_STATUSES)[number];

/** Enough to find a source, and what a deleted one has left. */
export type SourceName = Pick<Source, 'id' | 'identifier'>;
