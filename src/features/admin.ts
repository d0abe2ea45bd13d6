import { configurationOperations } from '../admin/configuration/operations';
import { everyRow } from '../admin/every-row';
import { nothing } from '../admin/inputs';
import { operation } from '../platform/resolver';
import { getSettings } from '../store/settings';
import { alertOperations } from './alerts/admin';
import { glanceAtMailStatus } from './alerts/reach';
import { apiKeyOperations } from './api-keys/admin';
import { applicationOperations } from './applications/admin';
import { auditOperations } from './audit/admin';
import { cascadeOperations } from './cascade/admin';
import { catchUpOperations } from './catch-up/admin';
import { getCatchUp } from './catch-up/manage';
import { SECTIONS } from './configuration';
import { draftOperations } from './drafts/admin';
import { endpointOperations } from './endpoints/admin';
import { inboundOperations } from './inbound/admin';
import { selectRulePage } from './inbound/sql/rules';
import { deliveryOperations } from './log/admin';
import { eventTypeOperations } from './messages/admin';
import { overviewOperations } from './overview/admin';
import { portalOperations } from './portal/admin';
import { replayOperations } from './replay/admin';
import { scheduleOperations } from './schedules/admin';
import { selectSchedulePage } from './schedules/sql';
import { selfCheckOperations } from './self-check/admin';
import { syncOperations } from './sync/admin';
import { transformOperations } from './transforms/admin';
import { upkeepOperations } from './upkeep/admin';
import { getQueueHealth } from './upkeep/queue-health';

/** What the overview shows of other features. It is one call, since each call's admin check costs points of Jira's quota. */
const getSiteStatus = operation(nothing, async (_input, caller) => {
  const [health, mail, awaiting, schedules, catchUp, { retentionDays }] = await Promise.all([
    getQueueHealth(),
    glanceAtMailStatus(),
    inboundOperations.listActions.run({ status: 'awaiting' }, caller),
    scheduleOperations.listSchedules.run({}, caller),
    getCatchUp(),
    getSettings(),
  ]);
  return { health, mail, awaiting, schedules, catchUp, retentionDays };
});

export const ADMIN_OPERATIONS = {
  ...overviewOperations,
  getSiteStatus,
  ...endpointOperations,
  ...deliveryOperations,
  ...replayOperations,
  ...catchUpOperations,
  ...syncOperations,
  ...scheduleOperations,
  ...configurationOperations(SECTIONS),
  ...transformOperations,
  ...eventTypeOperations,
  ...inboundOperations,
  ...upkeepOperations,
  ...apiKeyOperations,
  ...portalOperations,
  ...applicationOperations,
  ...alertOperations,
  ...auditOperations({
    sch: () => everyRow(selectSchedulePage),
    rule: async () => (await everyRow(selectRulePage)).map(({ id, settings: { name } }) => ({ id, name })),
  }),
  ...draftOperations,
  ...cascadeOperations,
  ...selfCheckOperations,
};

export type AdminOperations = typeof ADMIN_OPERATIONS;
