import { audited } from '../../admin/audited';
import { nothing } from '../../admin/inputs';
import { randomId } from '../../platform/ids';
import { operation } from '../../platform/resolver';
import { sendLetters } from './mail';
import { checkMailStatus } from './reach';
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
  getAlertMail: operation(nothing, checkMailStatus),

  testAlertMail: audited(nothing, async () => {
    const [{ ofSite }, identity] = [await findRecipients(), randomId('test')];
    const reached = await sendLetters(ofSite.map((accountId) => ({ accountId, alerts: [TEST], identity })));
    return { action: 'Sent a test mail', result: { sent: reached.length } };
  }),
};
