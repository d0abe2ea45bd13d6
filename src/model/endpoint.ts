export type EndpointStatus = 'active' | 'paused' | 'disabled' | 'deleted';

export interface EndpointOptions {
  transform: string | null;
  condition: string | null;
  /** Project keys or ids. */
  projects: string[] | null;
  coalesce: { quietSeconds: number; maxSeconds: number } | null;
  retrySeconds: number[];
  timeoutSeconds: number;
  method: 'POST' | 'PUT' | 'PATCH';
  /** Also send the deletions that Jira does not report: those of a deleted project's or issue's contents. */
  cascadeDeletes: boolean;
  ordered: boolean;
  delaySeconds: number;
  batch: { maxEvents: number; maxSeconds: number } | null;
}

export const DEFAULT_OPTIONS: Readonly<EndpointOptions> = {
  transform: null,
  condition: null,
  projects: null,
  coalesce: { quietSeconds: 5, maxSeconds: 30 },
  retrySeconds: [5, 300, 1800, 7200, 18000, 36000, 36000],
  timeoutSeconds: 15,
  method: 'POST',
  cascadeDeletes: false,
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
}

/** An endpoint that is answering, and has not just recovered, has none. */
export interface Health {
  /** Failed requests since the last success. */
  failures: number;
  /** Those among them that were a delivery's first: one bad payload does not make an endpoint dead. */
  failedDeliveries: number;
  failingSince: number | null;
  /** `endpoint.failing` has gone out for this run of failures. */
  alerted: boolean;
  /** Set while the circuit breaker is open. */
  openedAt: number | null;
  /** When the breaker last closed; the backlog is let out slowly from then. */
  recoveredAt: number | null;
}

export interface Endpoint extends EndpointSettings {
  id: string;
  appId: string;
  uid: string | null;
  status: EndpointStatus;
  statusReason: string | null;
  version: number;
  health: Health | null;
  gateUntil: number;
  createdAt: number;
  updatedAt: number;
}
