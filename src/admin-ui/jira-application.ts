import type { JIRA_APP_ID } from '../model/message';

/** A front end takes only types from the back end. The type keeps the two equal. */
export const JIRA_APPLICATION: typeof JIRA_APP_ID = 'app_jira';
