import type { Feature } from '../../model/feature';
import { destroyJob, eraseAccount, observeDeletions } from './destroy';
import { backstopJob } from './follow-up';
import { mailJob } from './mail';
import { maintenanceJob, tendOneJob } from './maintenance';
import { selectAccountIds } from './sql/accounts';
import { purgeAbandoned } from './sql/drafts';

export const NOTES_FEATURE: Feature = {
  jobs: [maintenanceJob, tendOneJob, backstopJob, mailJob, destroyJob],
  observer: observeDeletions,
  // A note that was sent stays for the audit.
  purge: purgeAbandoned,
  personalData: { accountIds: selectAccountIds, erase: eraseAccount },
};
