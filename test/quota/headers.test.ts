import { expect, test } from 'vitest';
import { limitIn } from '../../src/platform/jira-limit';

const NOW = Date.parse('2026-03-02T09:20:00Z');
const RESET = Date.parse('2026-03-02T10:00:00Z');
const QUOTA = '"global-app-quota"';

test.each([
  ['room to spare', 200, { RateLimit: `${QUOTA};t=2400` }, undefined],
  ['a large remainder', 200, { RateLimit: `${QUOTA};r=60000;t=2400` }, undefined],
  [
    'a small remainder, beside a burst limit',
    200,
    { RateLimit: `"jira-burst-based";r=0;t=1, ${QUOTA};r=900;t=600` },
    { state: 'near', remaining: 900, until: NOW + 600_000 },
  ],
  [
    "a small part of a site's larger quota",
    200,
    { RateLimit: '"tenant-app-quota";r=30000;t=2400', 'RateLimit-Policy': '"tenant-app-quota";q=200000;w=3600' },
    { state: 'near', remaining: 30_000, until: RESET },
  ],
  ['only the warning', 200, { 'X-RateLimit-NearLimit': 'true' }, { state: 'near', until: RESET }],
  [
    'a warning about a burst',
    200,
    { 'X-RateLimit-NearLimit': 'true', RateLimit: '"jira-burst-based";r=3;t=1' },
    undefined,
  ],
  [
    'a limit that is not enforced',
    200,
    { 'Beta-RateLimit': `${QUOTA};r=0;t=2400`, 'Beta-X-RateLimit-NearLimit': 'true' },
    undefined,
  ],
  ['a burst refusal', 429, { 'RateLimit-Reason': 'jira-burst-based', 'Retry-After': '2' }, undefined],
  ["a gateway's refusal", 429, {}, undefined],
  [
    'a spent quota',
    429,
    { 'RateLimit-Reason': 'jira-quota-tenant-based', 'X-RateLimit-Reset': '2026-03-02T09:50:00Z' },
    { state: 'spent', remaining: 0, until: RESET - 600_000 },
  ],
  [
    'a spent quota with no time',
    429,
    { 'RateLimit-Reason': 'jira-quota-global-based' },
    { state: 'spent', remaining: 0, until: RESET },
  ],
])("Jira's headers are read for %s", (_, status, headers, limit) => {
  expect(limitIn(status, new Headers(headers), NOW)).toEqual(limit);
});
