import { expect } from 'vitest';
import { catalogEntry } from '../../src/features/event-types';

export function expectToFitCatalog(body) {
  expect(catalogEntry(body.type)?.schema.safeParse(body), JSON.stringify(body)).toMatchObject({ success: true });
}
