import { z } from 'zod';
import { ACCOUNT_ID } from '../platform/jira';
import { withKvs } from '../platform/kvs';
import { withLock } from '../platform/lock';
import { SLOW_STATEMENT_MS } from './driver/slow-statement';

const KEY = 'site-settings';

/** Each costs a step of a job two calls. */
export const MOST_ALERT_RECIPIENTS = 20;

export const settingsSchema = z.strictObject({
  alertRecipients: z
    .array(z.string().regex(ACCOUNT_ID, 'Give an account id.'))
    .max(MOST_ALERT_RECIPIENTS)
    .describe("The account ids that are mailed when something breaks. With none, an endpoint's maker is."),
  // At least a day, because a stored event is what makes Forge's repeat of it a duplicate.
  retentionDays: z.int().min(1).max(365).describe('How long the log is kept.'),
  catchUp: z.boolean().describe('Each hour, compare Jira with the log and send the events that Forge lost.'),
  sqlSlowMs: z.int().min(1).max(60_000).describe('The SQL check reports a statement that takes longer.'),
  sqlMemoryMb: z.number().positive().max(1024).describe('The SQL check reports a statement that uses more.'),
  sqlPlans: z.boolean().describe('The SQL check adds execution plans, which can hold values from the statement.'),
});

/** What is left out stays as it is. */
export const settingsChangeInput = settingsSchema.partial();

export type SiteSettings = z.output<typeof settingsSchema>;

const DEFAULT_SETTINGS: SiteSettings = {
  alertRecipients: [],
  retentionDays: 30,
  catchUp: false,
  sqlSlowMs: SLOW_STATEMENT_MS,
  sqlMemoryMb: 8,
  sqlPlans: false,
};

export async function getSettings(): Promise<SiteSettings> {
  return { ...DEFAULT_SETTINGS, ...(await withKvs((store) => store.get<Partial<SiteSettings>>(KEY))) };
}

type SettingsChange = z.output<typeof settingsChangeInput>;

/** A change that depends on the settings is given as a function of them. */
export function changeSettings(
  change: SettingsChange | ((current: SiteSettings) => SettingsChange),
): Promise<SiteSettings> {
  return withLock(KEY, async () => {
    const current = await getSettings();
    const settings = { ...current, ...(typeof change === 'function' ? change(current) : change) };
    await withKvs((store) => store.set(KEY, settings));
    return settings;
  });
}
