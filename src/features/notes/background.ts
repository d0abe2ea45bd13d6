import type { Feature } from '../../model/feature';
import { destroyJob, eraseAccount, observeDeletions } from './destroy';
import { backstopJob } from './follow-up';
import { mailJob } from './mail';
import { selectAccountIds } from './sql/accounts';
import { purgeAbandoned } from './sql/drafts';
import { tendJob } from './tend';

export const NOTES_FEATURE: Feature = {
  jobs: [tendJob, backstopJob, mailJob, destroyJob],
  observer: observeDeletions,
  // A note that was sent stays for the audit.
  purge: purgeAbandoned,
  personalData: { accountIds: selectAccountIds, erase: eraseAccount },
};
