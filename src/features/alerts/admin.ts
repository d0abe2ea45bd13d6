import { audited } from '../../admin/audited';
import { nothing } from '../../admin/inputs';
import { randomId } from '../../platform/ids';
import { operation } from '../../platform/resolver';
import { findIssuesFor, lastRefusal, sendLetters } from './mail';
import { findRecipients } from './recipients';
import type { Alert } from './types';

const TEST: Alert = {
  headline: 'This is a test',
  detail: 'A mail like this one tells you when an endpoint fails.',
  path: '/settings',
  linkLabel: 'Choose who gets it',
};

export const alertOperations = {
  /** Who would be mailed, and what stands in the way. */
  getAlertMail: operation(nothing, async () => {
    const { ofSite: recipients } = await findRecipients();
    const issues = await findIssuesFor(recipients);
    return { recipients, withoutIssue: recipients.filter((id) => !issues.has(id)), refusal: await lastRefusal() };
  }),

  testAlertMail: audited(nothing, async () => {
    const [{ ofSite }, identity] = [await findRecipients(), randomId('test')];
    const reached = await sendLetters(ofSite.map((accountId) => ({ accountId, alerts: [TEST], identity })));
    return { action: 'Sent a test mail', result: { sent: reached.length } };
  }),
};
