import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { signingHeaders } from '../../src/delivery/send/sign';
import { newPrivateKey, verifyingKeyOf } from '../../src/endpoints/key-pair';
import { newSecret } from '../../src/endpoints/signing-secret';
import { blocksOf } from './pages';

const PAGE = 'docs/receiving.md';
const BODY = '{"type":"issue.created","summary":"Grüße 100% \\n"}';
const [secret, privateKey] = [newSecret(), newPrivateKey()];
const headers = signingHeaders('msg_1', Buffer.from(BODY), [secret, privateKey], Date.now());
const [shared, ed25519] = headers['webhook-signature'].split(' ');
const env = {
  ...process.env,
  ...{ HOOKLINE_SECRET: secret, HOOKLINE_PUBLIC_KEY: verifyingKeyOf(privateKey) },
  ...{ ID: 'msg_1', TIMESTAMP: headers['webhook-timestamp'], SIGNATURE: ed25519 },
};

const hasOpenssl = /^OpenSSL [3-9]/.test(spawnSync('openssl', ['version']).stdout);
const hasPython = spawnSync('python3', ['-c', '"".removeprefix']).status === 0;
if (!hasOpenssl) console.warn("The manual's openssl examples are skipped: OpenSSL 3 is not on PATH.");
if (!hasPython) console.warn("The manual's Python example is skipped: Python 3.9 or later is not on PATH.");

test.skipIf(!hasOpenssl)('the openssl commands accept a request, and not one that was changed', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'hookline-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const verdictsOn = (body) => {
    writeFileSync(join(cwd, 'body'), body);
    const [hmac, keyPair] = blocksOf(PAGE, 'sh')
      .filter((code) => code.includes('openssl'))
      .map((code) => spawnSync('sh', ['-ec', code], { cwd, env, encoding: 'utf8' }));
    return [hmac.stdout.trim() === shared, keyPair.status === 0];
  };
  expect([verdictsOn(BODY), verdictsOn(`${BODY} `)]).toEqual([
    [true, true],
    [false, false],
  ]);
});

test.skipIf(!hasPython)('the Python function accepts a request, and not one that was changed', () => {
  const call = `import sys\nprint(read_event(sys.stdin.buffer.read(), ${JSON.stringify(headers)})["type"])`;
  const run = (input) =>
    execFileSync('python3', ['-c', blocksOf(PAGE, 'python')[0] + call], { env, input, stdio: 'pipe' });
  expect(String(run(BODY)).trim()).toBe('issue.created');
  expect(() => run(`${BODY} `)).toThrow(/No signature matches/);
});
