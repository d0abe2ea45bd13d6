import { z } from 'zod';
import type { CatalogEntry } from '../../../events/catalog/entry';
import type { EventType } from '../types';
import { familyOf } from './reserved-names';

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
