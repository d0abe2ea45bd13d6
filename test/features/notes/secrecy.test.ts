import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { parseKey } from '../../../src/features/notes/ui/crypto/key';
import { tablesOf } from '../../support/database';
import { HOUR, MINUTE } from '../../support/site';
import {
  noteEndpoint,
  notesAs,
  openNote,
  refusalOf,
  sendNote,
  sentMail,
  startSiteWithIssue,
  storedParts,
  verifierOf,
} from './support';

const [TEXT, FILE, FILE_NAME, TITLE] = ['text-7f3a91c2e5', 'file-b04d6e18aa', 'name-52c9d7.pem', 'Title-e81f40'];

/** As it is, in hex, and in base64 at each of the three offsets that it could have in longer data. */
function formsOf(secret) {
  const bytes = Buffer.from(secret);
  const base64 = [0, 1, 2].map((skip) => bytes.subarray(skip).toString('base64').slice(0, -4));
  return [secret, bytes.toString('hex'), ...base64];
}

test('text, attachment and key appear nowhere beyond the browser, and events carry nothing of the note', async () => {
  const site = await startSiteWithIssue();
  const hook = await noteEndpoint(site);
  const seen = { resolver: [], sql: [], kvs: [], queue: [], jira: [], http: [], stored: [] };
  site.observe(({ kind, path, body }) => seen[kind]?.push(path + body));
  const invoke = site.sandbox.invoke.bind(site.sandbox);
  site.sandbox.invoke = async (call) => {
    const answer = await invoke(call);
    seen.resolver.push(call, answer);
    return answer;
  };
  const readEveryTable = async () => {
    for (const table of await tablesOf(site.database)) seen.stored.push(await site.sql(`SELECT * FROM ${table}`));
  };

  const attachment = { name: FILE_NAME, type: 'text/plain', bytes: new TextEncoder().encode(FILE) };
  const send = () => sendNote(site, { text: TEXT, title: TITLE, attachment, lifetime: '1h' });
  const notes = [await send(), await send(), await send()];
  const ciphertexts = storedParts(site).map(({ value }) => value);
  await site.run(MINUTE);
  await readEveryTable();
  await refusalOf(openNote(site, notes[0], { key: notes[1].key }));
  const mend = site.intercept(({ body }) => (body.includes('update `notes`') ? { fail: 'before' } : undefined));
  await refusalOf(openNote(site, notes[0]));
  mend();
  expect((await openNote(site, notes[0])).text).toBe(TEXT);
  await notesAs(site, DEVELOPER)('deleteNote', { id: notes[1].id });
  await site.run(HOUR);
  await notesAs(site, SUPPORT)('listMyNotes', { box: 'received' });
  const audit = [await notesAs(site, ADMIN)('listNoteAudit'), await notesAs(site, ADMIN)('exportNoteAudit')];
  await readEveryTable();
  expect(new Set(hook.names()).size).toBe(6);

  const places = { ...seen, audit, logs: site.logs, mail: sentMail(site), webhooks: hook.requests };
  for (const found of Object.values(places)) expect(found.length).toBeGreaterThan(0);
  const placesWith = (secrets) =>
    Object.keys(places).filter((place) => {
      const text = JSON.stringify(places[place]);
      return secrets.flatMap(formsOf).some((form) => text.includes(form));
    });
  expect(placesWith([TEXT, FILE, FILE_NAME])).toEqual([]);
  expect(placesWith(notes.flatMap(({ key }) => [key, parseKey(key)]))).toEqual([]);
  expect(placesWith(await Promise.all(notes.map(verifierOf)))).toEqual(['resolver']);
  // The start of a ciphertext is its salt and IV. The sandbox keeps KVS in a table, hence `stored`.
  expect(placesWith(ciphertexts.map((ciphertext) => ciphertext.slice(0, 20)))).toEqual(['resolver', 'kvs', 'stored']);
  expect(placesWith([TITLE])).toEqual(['resolver', 'sql', 'stored']);
});
