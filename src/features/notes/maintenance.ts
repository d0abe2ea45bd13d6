import { JOB_STEP_BUDGET, type JobKind } from '../../model/job';
import { chunk } from '../../platform/collections';
import { insertMessages } from '../../store/insert-messages';
import { requestJobRun } from '../../store/jobs';
import { eraseCiphertext } from './ciphertext';
import { messageOf, unpublishedEvents } from './events';
import { queueMail } from './mail';
import { selectDueNotes, selectNextDueAt, settleNotes } from './sql/due';
import { selectNotes } from './sql/select';
import { markAbandoned, markDeleted, markExpired, markReminded } from './sql/transitions';
import { isLive, type Note, type NoteState, standingOf } from './types';

/** Each part takes a call to erase; the step's statements take the rest. */
const PARTS_A_STEP = JOB_STEP_BUDGET.calls - 15;

/**
 * The one job that expires notes, publishes their events and erases their ciphertext. It sleeps until the next note
 * is due, and ends when none will be, so a site without live notes pays nothing.
 */
export const maintenanceJob: JobKind<object, never> = {
  name: 'notes.tend',
  async step() {
    const [due] = chunk(await selectDueNotes(PARTS_A_STEP), {
      rows: PARTS_A_STEP,
      bytes: PARTS_A_STEP,
      sizeOf: ({ parts }) => parts,
    });
    if (due) await maintain(await applyDeadlines(due));
    return { nextAt: await selectNextDueAt() };
  },
};

export function requestMaintenance(): Promise<void> {
  return requestJobRun(maintenanceJob, { id: 'notes_tend', input: {} });
}

/** Writes down what time and wrong keys have done to the notes, and gives them as they then stand. */
async function applyDeadlines(due: Note[]): Promise<Note[]> {
  const now = Date.now();
  const idsOf = (test: (note: Note) => boolean): string[] => due.filter(test).map(({ id }) => id);
  const becoming = (state: NoteState): string[] =>
    idsOf((note) => isLive(note) && standingOf(note, now).state === state);
  await markAbandoned(becoming('abandoned'));
  await markDeleted(becoming('deleted'), 'wrong_keys');
  await markExpired(becoming('expired'));
  await markReminded(idsOf((note) => standingOf(note, now).state === 'unread' && (note.remindAt ?? Infinity) <= now));
  return selectNotes(idsOf(() => true));
}

/** Messages and mail have derived ids, so a step that is cut off and repeated doubles neither. */
async function maintain(notes: Note[]): Promise<void> {
  const events = notes.flatMap(unpublishedEvents);
  await insertMessages(events.map(messageOf));
  await queueMail(events);
  for (const note of notes) if (!isLive(note)) await eraseCiphertext(note);
  await settleNotes(notes.map(settled));
}

function settled(note: Note): Note {
  if (!isLive(note)) return { ...note, parts: 0, dueAt: null };
  const now = Date.now();
  const hasEndedSince = !isLive(standingOf(note, now));
  return { ...note, dueAt: hasEndedSince ? now : Math.min(note.remindAt ?? Infinity, note.expiresAt) };
}
