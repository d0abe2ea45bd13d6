import { expect, test } from 'vitest';
import { startSite } from '../support/site';

const hosts = (list) => list.split(' ').map((host) => `https://${host}/`);

const REFUSED = [
  [/https:\/\//, ['http://example.com', 'ftp://example.com', 'file:///etc/hosts', 'example.com/hook', '']],
  [/credentials/, ['https://user:password@example.com', 'https://example.com@127.0.0.1']],
  [/port/, ['https://example.com:22', 'https://example.com:3000']],
  [/space|backslash/, ['https://example.com/a b', 'https://exa\nmple.com', 'https://example.com\\@127.0.0.1']],
  [/longer/, [`https://example.com/${'a'.repeat(2048)}`]],
  [
    /reserved/,
    hosts('127.0.0.1 127.1 2130706433 0x7f000001 0177.0.0.1 127.0.0.1. １２７.０.０.１ %31%32%37.0.0.1 0 0.0.0.0'),
  ],
  [
    /reserved/,
    hosts(
      '10.0.0.1 172.16.0.1 192.168.1.1 100.64.0.1 169.254.169.254 0xa9fea9fe 168.63.129.16 198.18.0.1 224.0.0.1 255.255.255.255',
    ),
  ],
  [
    /reserved/,
    hosts(
      '[::1] [::] [::ffff:127.0.0.1] [::127.0.0.1] [fe80::1] [fd00:ec2::254] [64:ff9b::a00:1] [2002:7f00:1::] [fec0::1]',
    ),
  ],
  [/local name/, hosts('localhost LOCALHOST. app.localhost metadata metadata.google.internal printer.local')],
  [/can stand for/, hosts('127.0.0.1.nip.io localtest.me')],
];

test('a URL that is not public HTTPS is refused with the reason, on create and on edit, and nothing is called', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  for (const [reason, urls] of REFUSED) {
    for (const url of urls) {
      const refusal = { status: 422, body: { detail: [{ loc: ['body', 'url'], msg: expect.stringMatching(reason) }] } };
      expect(await site.api('POST', '/app/jira/endpoint', { url }), url).toMatchObject(refusal);
      expect(await site.api('PATCH', hook.path, { url }), url).toMatchObject(refusal);
    }
  }
  expect(site.meters.outboundRequests).toBe(0);
});

test('a public URL is accepted, with the space around it trimmed', async () => {
  const site = await startSite();
  for (const url of ['https://example.com:8443/a?b=c', 'https://localhost.example.com/', 'https://bücher.example/']) {
    expect(await site.call('POST', '/app/jira/endpoint', { url: ` ${url}\r\n`, disabled: true })).toMatchObject({
      url,
    });
  }
});
