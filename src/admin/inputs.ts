import { z } from 'zod';

export const nothing = z.object({}).optional();

export const idInput = z.string().min(1).max(256);

export const byId = z.object({ id: idInput });

export const iteratorInput = z.string().max(300).optional();

export const issueKeyInput = z
  .string()
  .trim()
  .toUpperCase()
  .max(255)
  .regex(/^[A-Z][A-Z0-9_]*-\d+$/, 'Give an issue key, such as PROJ-123.');

export const PAGE_ROWS = 25;
