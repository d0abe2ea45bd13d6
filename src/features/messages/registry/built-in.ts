import { z } from 'zod';
import type { CatalogEntry } from '../../../events/catalog/entry';
import { CATALOG, catalogEntry } from '../../event-types';
import type { EventType } from '../types';

const familyOf = (type: string): string => type.split('.', 1)[0]?.toLowerCase() ?? '';

/** `batch` is the type of a request that carries several events. */
const SITE_FAMILIES = new Set(['batch', ...CATALOG.map(({ type }) => familyOf(type))]);

/** Other systems' events may already use these, so they are not reserved whole. */
const SHARED_FAMILIES = new Set(['test', 'user', 'issue_property', 'automation']);

/** A whole family is the site's, since an endpoint can subscribe to one and the catalog grows. */
export function isSiteType(type: string): boolean {
  const family = familyOf(type);
  return SHARED_FAMILIES.has(family) ? catalogEntry(type.toLowerCase()) !== undefined : SITE_FAMILIES.has(family);
}

export function builtInType({ type, description, schema, example }: CatalogEntry): EventType {
  return {
    name: type,
    description,
    archived: false,
    deprecated: false,
    schemas: { 1: { ...z.toJSONSchema(schema, { target: 'draft-7', unrepresentable: 'any' }), examples: [example] } },
    groupName: familyOf(type),
    featureFlags: null,
    builtIn: true,
    createdAt: 0,
    updatedAt: 0,
  };
}
