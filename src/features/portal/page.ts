import { createHash } from 'node:crypto';
import built from './page.json';

export const PORTAL_PATH = '/portal';

const allowed = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The same for everyone, and served without reading any storage. */
export function portalPage(): Response {
  const policy = [
    "default-src 'none'",
    `script-src ${allowed(built.script)}`,
    `style-src ${allowed(built.style)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Webhooks</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>${built.style}</style><body><noscript>This page needs JavaScript.</noscript><script>${built.script}</script>`;
  return new Response(html, {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy.join('; '),
      'referrer-policy': 'no-referrer',
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-cache',
    },
  });
}
