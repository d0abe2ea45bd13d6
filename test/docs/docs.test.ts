import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDocs } from '../../scripts/event-docs';
import { CATALOG } from '../../src/features/event-types';
import { MANUAL } from './pages';

const PAGES = ['README.md', 'CONTRIBUTING.md', ...MANUAL];

const anchorsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('docs/events.md is what `npm run docs` writes', () => {
  expect(readFileSync('docs/events.md', 'utf8')).toBe(eventDocs());
});

test("an event's description has no Markdown, as the admin page shows it as plain text", () => {
  expect(CATALOG.filter(({ description }) => /[`*]/.test(description)).map(({ type }) => type)).toEqual([]);
});

test('every link between pages leads somewhere, and the README lists every page', () => {
  const links = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].map(([, path, anchor]) => ({
      page,
      anchor,
      target: path ? join(dirname(page), path) : page,
    })),
  );
  expect(
    links.filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))),
  ).toEqual([]);
  expect(links.filter(({ page }) => page === 'README.md').map(({ target }) => target)).toEqual(
    expect.arrayContaining(PAGES.slice(1)),
  );
});
