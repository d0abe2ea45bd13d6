import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { CATALOG } from '../../src/features/event-types';
import { hookline, scratchFolder } from '../support/command';

const RECEIVER = `
import type { EventOf, HooklineBatch, HooklineEvent, HooklineEventType } from './hookline';

export const examples: HooklineEvent[] = ${JSON.stringify(CATALOG.map(({ example }) => example))};
export const all: Record<HooklineEventType, 1> = ${JSON.stringify(Object.fromEntries(CATALOG.map(({ type }) => [type, 1])))};

export function read(body: HooklineEvent | HooklineBatch): string | null | undefined {
  if (body.type === 'batch') return body.data.events.map(read).join();
  if (body.type === 'issue.updated') return body.data.changelog?.items?.[0]?.toString;
  if (body.type === 'issue.created') return body.data.issue.fields?.summary;
  // @ts-expect-error: not every event has a comment.
  body.data.comment;
  // @ts-expect-error: there is no such type.
  body.type === 'issue.made';
  return body.data.site.url;
}

// @ts-expect-error: the name is text.
export const name = (event: EventOf<'sprint.started'>): number => event.data.sprint.name;
`;

test('the printed types need no import, fit every example, and narrow by type', async () => {
  const folder = scratchFolder();
  const { code, stdout, stderr } = await hookline(['types'], folder).ended;
  expect([code, stderr]).toEqual([0, '']);
  writeFileSync(join(folder, 'hookline.ts'), stdout);
  writeFileSync(join(folder, 'receiver.ts'), RECEIVER);
  const options = { strict: true, noEmit: true, types: [], lib: ['lib.es5.d.ts'], skipDefaultLibCheck: true };
  const problems = ts.getPreEmitDiagnostics(ts.createProgram([join(folder, 'receiver.ts')], options));
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
