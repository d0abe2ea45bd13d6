import { createHmac } from 'node:crypto';
import { expect } from 'vitest';

/** An endpoint with a secret of each kind, all named after `age`. */
export const settingsWith = (age, { url }) => ({
  url,
  headers: { 'X-Api-Key': `${age}-key` },
  options: {
    auth: { type: 'bearer', token: `${age}-token` },
    bodySignature: { header: 'X-Signature', secret: `${age}-body` },
  },
});

export function expectSentWith(requests, age, headersAge = age) {
  expect(requests).toHaveLength(1);
  const [{ headers, body }] = requests;
  expect(headers).toMatchObject({
    authorization: `Bearer ${age}-token`,
    'x-api-key': `${headersAge}-key`,
    'x-signature': `sha256=${createHmac('sha256', `${age}-body`).update(body).digest('hex')}`,
  });
}

/** Every secret in KVS, as text. */
export const secretsIn = (site) =>
  site.sandbox.kvs.stored
    .all()
    .filter(({ space }) => space === 'secret')
    .map(({ key, value }) => `${key}=${JSON.stringify(value)}`)
    .sort()
    .join('\n');
