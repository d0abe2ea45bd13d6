import { JOB_STEP_BUDGET, type JobKind } from '../../model/job';
import { chunk } from '../../platform/collections';
import { isPassing } from '../../platform/faults';
import { HOUR } from '../../platform/time';
import { insertMessages } from '../../store/insert-messages';
import { requestJobRun, requestJobRuns } from '../../store/jobs';
import { eraseCiphertext } from './ciphertext';
import { messageOf, unpublishedEvents } from './events';
import { queueMail } from './mail';
import { postponeNotes, selectDueNotes, selectNextDueAt, settleNotes } from './sql/due';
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
  jiraUse: 'notes',
  isStanding: true,
  async step() {
    const [due] = chunk(await selectDueNotes(PARTS_A_STEP), {
      rows: PARTS_A_STEP,
      bytes: PARTS_A_STEP,
      sizeOf: ({ parts }) => parts,
    });
    if (due) await tend(due).catch((error) => (isPassing(error) ? Promise.reject(error) : tendSingly(due)));
    return { nextAt: await selectNextDueAt() };
  },
};

/** For a note whose batch met a lasting fault. Only the faulty note's job then fails, and shows the cause. */
export const tendOneJob: JobKind<{ noteId: string }, never> = {
  name: 'notes.tend_one',
  jiraUse: 'notes',
  async step({ input }) {
    const notes = await selectNotes([input.noteId]);
    if (notes.length > 0) await tend(notes);
    // The note may now be due sooner than that job thinks.
    await requestMaintenance();
    return {};
  },
};

async function tend(due: Note[]): Promise<void> {
  await maintain(await applyDeadlines(due));
}

/** A note that its own job does not settle comes back, so that its ciphertext is never forgotten. */
async function tendSingly(notes: Note[]): Promise<void> {
  await postponeNotes(notes, Date.now() + HOUR);
  await requestJobRuns(
    tendOneJob,
    notes.map(({ id }) => ({ id: `${id}_tend`, input: { noteId: id } })),
  );
}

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
