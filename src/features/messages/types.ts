import type { JsonObject } from '../../platform/json';

export interface EventTypeDefinition {
  description: string;
  deprecated: boolean;
  /** JSON Schemas by version number. Payloads are checked against the highest. */
  schemas: Record<string, JsonObject> | null;
  groupName: string | null;
  featureFlags: string[] | null;
}

export interface EventType extends EventTypeDefinition {
  name: string;
  /** No message of an archived type is accepted. */
  archived: boolean;
  /** One of the site's own, which cannot be changed. */
  builtIn: boolean;
  createdAt: number;
  updatedAt: number;
}
