import { z } from 'zod';
import { withKvs } from '../../platform/kvs';
import { recordAudit } from '../../store/record-audit';
import { NOTE_EVENT_NAMES } from './types';

const SETTINGS_KEY = 'note-settings';
const WEEK_MINUTES = 7 * 24 * 60;
const OUT_OF_RANGE = `Give a whole number of minutes from 1 to ${WEEK_MINUTES}.`;

export const settingsInput = z.object({
  /** The events that send mail. */
  mail: z.array(z.enum(NOTE_EVENT_NAMES)).max(NOTE_EVENT_NAMES.length),
  unreadAfterMinutes: z.int(OUT_OF_RANGE).min(1, OUT_OF_RANGE).max(WEEK_MINUTES, OUT_OF_RANGE),
});

export type NoteSettings = z.output<typeof settingsInput>;

const DEFAULT_SETTINGS: NoteSettings = {
  mail: ['created', 'unread', 'viewed', 'expired', 'deleted'],
  unreadAfterMinutes: 30,
};

export async function readSettings(): Promise<NoteSettings> {
  return (await withKvs((store) => store.get<NoteSettings>(SETTINGS_KEY))) ?? DEFAULT_SETTINGS;
}

export async function saveSettings(settings: NoteSettings, accountId: string): Promise<NoteSettings> {
  await withKvs((store) => store.set(SETTINGS_KEY, settings));
  await recordAudit({ accountId }, 'saveNoteSettings', JSON.stringify(settings));
  return settings;
}
