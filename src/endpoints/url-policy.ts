import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { EGRESS_PORTS } from '../platform/forge-limits';

const MAX_URL_LENGTH = 2048;
const LOCAL_SUFFIXES = ['localhost', 'localdomain', 'local', 'internal', 'lan', 'home.arpa', 'metadata.goog'];
/** Public DNS names that resolve to loopback, or to whatever address is spelt in them. */
const REFLECTING_DOMAINS = ['nip.io', 'sslip.io', 'xip.io', 'localtest.me', 'lvh.me', 'vcap.me'];
/** Azure's platform address, which lies in a public range. */
const PLATFORM_ADDRESSES = ['168.63.129.16'];
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');

/** Why Hookline will not call this URL; nothing if it will. No lookup or connection is made. */
export function urlProblem(text: string): string | undefined {
  if (text.length > MAX_URL_LENGTH) return `The URL is longer than ${MAX_URL_LENGTH} characters.`;
  // The parser would drop these silently, and call a URL other than the one shown.
  if (/[\s\p{Cc}\\]/u.test(text)) return 'The URL contains a space, a backslash or a control character.';
  if (!URL.canParse(text)) return 'This is not a complete URL, such as https://example.com/webhooks.';
  const url = new URL(text);
  if (url.protocol !== 'https:') return 'The URL must start with https://.';
  if (url.username || url.password)
    return 'The URL must not contain credentials. Use a header or authentication instead.';
  if (url.port && !EGRESS_PORTS.includes(Number(url.port)))
    return `Forge cannot call port ${url.port}; it allows ${EGRESS_PORTS.join(', ')}.`;
  return hostProblem(url.hostname.replace(/^\[|\]$|\.+$/g, ''));
}

/** The URL parser has already turned decimal, octal, hexadecimal and full-width spellings into the usual one. */
function hostProblem(host: string): string | undefined {
  if (isIP(host)) {
    const address = ipaddr.parse(host);
    const isGlobal = address instanceof ipaddr.IPv6 ? address.match(GLOBAL_IPV6) : !PLATFORM_ADDRESSES.includes(host);
    if (isGlobal && address.range() === 'unicast') return undefined;
    return `${host} is a loopback, private, link-local or otherwise reserved address, not a public one.`;
  }
  const isUnder = (domain: string): boolean => host === domain || host.endsWith(`.${domain}`);
  if (!host.includes('.') || LOCAL_SUFFIXES.some(isUnder))
    return `${host} is a private or local name, not a public host.`;
  if (REFLECTING_DOMAINS.some(isUnder)) return `${host} can stand for a loopback or private address.`;
  return undefined;
}

export const urlInput = z
  .string()
  .trim()
  .superRefine((url, context) => {
    const message = urlProblem(url);
    if (message) context.addIssue({ code: 'custom', message });
  });
