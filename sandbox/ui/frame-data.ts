// What the sandbox tells the page in the browser.

export interface PlacedModule {
  key: string;
  type: string;
  title: string;
  resource: string;
  /** Where Jira shows it. An issue panel's path goes on with the issue's key. */
  path: string;
}

export interface SiteView {
  /** The address that the app believes the site to have. */
  siteUrl: string;
  modules: PlacedModule[];
  users: { accountId: string; displayName: string }[];
}

export interface Mail {
  id: string;
  at: number;
  to: string[];
  subject: string;
  textBody?: string;
  htmlBody?: string;
}

/** Each list has the newest first. */
export interface Activity {
  issues: { key: string; summary: string }[];
  /** Nothing when the sandbox runs without its demo. */
  received?: { at: number; id: string; title: string; outcome: string; body: string }[];
  mail: Mail[];
}

export const SAMPLES = {
  create: 'Create an issue',
  edit: 'Edit it',
  transition: 'Start work on it',
  comment: 'Comment on it',
} as const;

export type Sample = keyof typeof SAMPLES;

/** The keys in the browser's local storage. */
export const PREFERENCES = { user: 'sandbox-user', theme: 'sandbox-theme' };
