import { route } from '@forge/api';
import { callJira } from './jira';

export interface MailText {
  subject: string;
  textBody: string;
  htmlBody: string;
}

/** An app can mail only about an issue, and the mail goes only to someone who can see that issue. */
export async function mailAbout(issueId: string, accountId: string, text: MailText): Promise<void> {
  await callJira(route`/rest/api/3/issue/${issueId}/notify`, {
    body: { ...text, to: { users: [{ accountId }] }, restrict: { permissions: [{ key: 'BROWSE' }] } },
  });
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
