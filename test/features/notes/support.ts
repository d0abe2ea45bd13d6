import { notesAs as notesClient } from '../../../bench/notes-client';
import { DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { cipherFor } from '../../../src/features/notes/ui/crypto/cipher';
import { parseKey } from '../../../src/features/notes/ui/crypto/key';
import { encryptAndSend, openAndDecrypt } from '../../../src/features/notes/ui/exchange';
import { startSite } from '../../support/site';

export const TEXT = 'db password: c0rrect-h0rse-Ω';
export const WRONG_VERIFIER = Buffer.alloc(32, 7).toString('base64');

/** A fresh site that has the issue DEMO-1. */
export async function startSiteWithIssue(options) {
  const site = await startSite(options);
  await addIssue(site, 1);
  return site;
}

/** Tells only the sandbox's Jira, so that no event is sent. */
export function addIssue(site, number, fields) {
  return site.sandbox.jira.absorb(issueCreated(number, site.now(), fields));
}

export const notesAs = (site, accountId, issue) => notesClient(site.sandbox, accountId, issue);

/** Encrypts and sends with the browser's own code. Gives the note as its sender sees it, and its `key`. */
export async function sendNote(
  site,
  { from = DEVELOPER, to = SUPPORT, issue = 'DEMO-1', text = TEXT, attachment, title, lifetime = '1d' } = {},
) {
  const outgoing = { recipientId: to, title, lifetime, content: { text, attachment } };
  const { note, key } = await encryptAndSend(notesAs(site, from, issue), outgoing);
  return { ...note, key };
}

/** Opens and decrypts with the browser's own code. Gives `{text, attachment}`. */
export function openNote(site, note, { as = note.recipientId, key = note.key } = {}) {
  return openAndDecrypt(notesAs(site, as), note, key);
}

export async function verifierOf(note) {
  return (await cipherFor(parseKey(note.key), note)).verifier;
}

export function tryWrongKey(site, note) {
  return refusalOf(notesAs(site, note.recipientId)('openNote', { id: note.id, verifier: WRONG_VERIFIER }));
}

/**
 * Sends a note whose ciphertext is filler, which spares the key's derivation where only the back end is tested.
 * `openFiller` opens it.
 */
export async function sendFiller(
  site,
  { from = DEVELOPER, to = SUPPORT, issue = 'DEMO-1', lifetime = '1d', parts = 1 } = {},
) {
  const call = notesAs(site, from, issue);
  const { id } = await call('startNote', { recipientId: to, format: 1, parts });
  for (let index = 0; index < parts; index++) await call('uploadNotePart', { id, index, data: 'AAAA' });
  return call('sendNote', { id, verifier: FILLER_VERIFIER, lifetime });
}

export const FILLER_VERIFIER = Buffer.alloc(32, 1).toString('base64');

export function openFiller(site, { id, recipientId }) {
  return notesAs(site, recipientId)('openNote', { id, verifier: FILLER_VERIFIER });
}

/** Fails unless the call is refused. */
export function refusalOf(call) {
  return call.then(
    (value) => {
      throw new Error(`The call was not refused: ${JSON.stringify(value)}`);
    },
    ({ kind, message }) => ({ kind, message }),
  );
}

export const isClaim = ({ kind, body }) => kind === 'sql' && body.includes('claim_token` = ?');

export function storedParts(site) {
  return site.sandbox.kvs.stored.all().filter(({ key }) => key.startsWith('note:'));
}

export function sentMail(site) {
  return site.sandbox.platform.ledger.shelf('jira-mail').all();
}

/** An endpoint for the notes' events alone, in order. `names()` gives them without `secure_note.`. */
export async function noteEndpoint(site, fields = {}) {
  const hook = await site.endpoint({ eventTypes: ['secure_note.*'], options: { ordered: true }, ...fields });
  return Object.assign(hook, { names: () => hook.bodies().map(({ type }) => type.replace('secure_note.', '')) });
}
