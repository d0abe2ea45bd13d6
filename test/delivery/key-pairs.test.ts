import { createPublicKey, verify } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { signingHeaders } from '../../src/delivery/send/sign';
import { HOUR, startSite } from '../support/site';

// The test vector of Svix's server.
const PRIVATE = 'whsk_6Xb/dCcHpPea21PS1N9VY/NZW723CEc77N4rJCubMbfVKIDij2HKpMKkioLlX0dRqSKJp4AJ6p9lMicMFs6Kvg==';
const bytesOf = (key) => Buffer.from(key.slice(5), 'base64');
const PUBLIC = `whpk_${bytesOf(PRIVATE).subarray(32).toString('base64')}`;

function isSignedBy(key, { id, headers, body }) {
  const signatures = headers['webhook-signature'].split(' ');
  const timestamp = headers['webhook-timestamp'];
  if (key.startsWith('whsec_')) return signatures.includes(new Webhook(key).sign(id, new Date(timestamp * 1000), body));
  const publicKey = createPublicKey({
    format: 'jwk',
    key: { kty: 'OKP', crv: 'Ed25519', x: bytesOf(key).toString('base64url') },
  });
  return signatures
    .filter((signature) => signature.startsWith('v1a,'))
    .some((signature) =>
      verify(null, Buffer.from(`${id}.${timestamp}.${body}`), publicKey, Buffer.from(signature.slice(4), 'base64')),
    );
}

test('an Ed25519 signature is the one that Svix makes', () => {
  const body = Buffer.from('{"test": 2432232314}');
  expect(signingHeaders('msg_p5jXN8AQM9LWM0D4loKWxJek', body, [PRIVATE], 1_614_265_330_000)['webhook-signature']).toBe(
    'v1a,hnO3f9T8Ytu9HwrXslvumlUpqtNVqkhqw/enGzPCXe5BdqzCInXqYXFymVJaA7AZdpXwVLPo3mNl8EM+m7TBAg==',
  );
});

test('only the public key is shown, and both kinds sign while one replaces the other', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ secret: PRIVATE });
  const rotate = async (input) =>
    (await site.call('POST', `${hook.path}/secret/rotate`, { gracePeriodSeconds: HOUR, ...input })).key;
  const signers = async (...keys) => {
    await site.emit(issueCreated(hook.requests.length + 1, site.now()));
    await site.run();
    return keys.map((key) => isSignedBy(key, hook.requests.at(-1)));
  };
  expect(await hook.secret()).toBe(PUBLIC);
  const shared = await rotate({ signatureType: 'hmac256' });
  expect(await signers(PUBLIC, shared)).toEqual([true, true]);
  const second = await rotate({ signatureType: 'ed25519' });
  expect(await signers(PUBLIC, shared, second)).toEqual([true, true, true]);
  const third = await rotate({ gracePeriodSeconds: 0 });
  expect(await signers(PUBLIC, shared, second, third)).toEqual([false, false, false, true]);
  expect([shared, second, third].map((key) => key.split('_')[0])).toEqual(['whsec', 'whpk', 'whpk']);
  expect(await rotate({ key: `whsk_${bytesOf(PRIVATE).subarray(0, 32).toString('base64')}` })).toBe(PUBLIC);

  const create = (fields) => ['/app/jira/endpoint', { url: hook.url, ...fields }];
  for (const [[path, body], words] of [
    [create({ secret: PUBLIC }), 'public key'],
    [create({ secret: `whsk_${Buffer.alloc(64, 1).toString('base64')}` }), 'does not belong'],
    [create({ secret: 'whsk_AAAA' }), '32 or 64 bytes'],
    [create({ secret: PRIVATE, options: { bodySignature: {} } }), 'secret of its own'],
    [['/inbound/source', { identifier: 'monitor', secret: PRIVATE }], 'whsec_'],
  ]) {
    const answer = await site.api('POST', path, body);
    expect([answer.status, JSON.stringify(answer.body)]).toEqual([422, expect.stringContaining(words)]);
  }
});
