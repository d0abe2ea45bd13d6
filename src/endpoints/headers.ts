import { z } from 'zod';

export const HEADER_LIMITS = { count: 20, nameLength: 100, valueLength: 4096, totalLength: 8192 } as const;

const HEADER_NAME = /^[!#$%&'*+.^_`|~0-9A-Za-z-]+$/;
const SIGNING_HEADER = /^(webhook|svix)-/i;
const TRANSPORT_HEADER =
  /^(host|content-length|transfer-encoding|content-encoding|connection|keep-alive|upgrade|te|trailer|expect|proxy-.*|forge-.*|__proto__)$/i;
const SENSITIVE_NAME = /auth|token|secret|key|passw|cookie|credential|signature|session|jwt|bearer/i;

export function headerNameProblem(name: string): string | undefined {
  if (!HEADER_NAME.test(name) || name.length > HEADER_LIMITS.nameLength) {
    return `A header's name has up to ${HEADER_LIMITS.nameLength} letters, digits and hyphens, with no spaces.`;
  }
  if (SIGNING_HEADER.test(name)) return `${name} is reserved for Hookline's signature.`;
  if (TRANSPORT_HEADER.test(name)) return `${name} is set by the connection and cannot be replaced.`;
  return undefined;
}

export function isSensitiveHeader(name: string, value: string): boolean {
  return SENSITIVE_NAME.test(name) || /^(bearer|basic) /i.test(value);
}

export const headerNameInput = z.string().superRefine((name, context) => {
  const message = headerNameProblem(name);
  if (message) context.addIssue({ code: 'custom', message });
});

export const headerValueInput = z
  .string()
  .trim()
  .max(HEADER_LIMITS.valueLength)
  .regex(/^[\t -~]*$/, "A header's value may hold only printable ASCII, with no line breaks.");

export function namesEachHeaderOnce(headers: Record<string, unknown>): boolean {
  return new Set(Object.keys(headers).map((name) => name.toLowerCase())).size === Object.keys(headers).length;
}

export const headersInput = z
  .record(headerNameInput, headerValueInput)
  .refine(namesEachHeaderOnce, 'A header is given twice.');

/** Header names are compared without case. */
export function withoutHeaders(headers: Record<string, string>, names: string[]): Record<string, string> {
  const dropped = new Set(names.map((name) => name.toLowerCase()));
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !dropped.has(name.toLowerCase())));
}
