import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readStart } from '../../src/delivery/send/read-answer';
import jsonata from '../../src/transform/jsonata-source.json';

test('the copy of JSONata is the installed one, as `npm run jsonata` writes it', () => {
  expect(jsonata.source === readFileSync('node_modules/jsonata/jsonata-es5.min.js', 'utf8')).toBe(true);
});

test('an answer that does have a stream is read no further than its start', async () => {
  const endless = new ReadableStream({ pull: (stream) => stream.enqueue(Buffer.from('abc')) });
  expect(await readStart(new Response(endless), 7, new AbortController())).toBe('abcabca');
});
