import { accessOperations } from './access';
import { catalogOperations } from './catalog';
import { configurationOperations } from './configuration';
import { deliveryOperations } from './deliveries';
import { endpointOperations } from './endpoints';
import { inboundOperations } from './inbound';
import { overviewOperations } from './overview';
import { replayOperations } from './replay';
import { scheduleOperations } from './schedules';
import { selfCheckOperations } from './self-check';
import { transformOperations } from './transforms';
import { upkeepOperations } from './upkeep';

export const ADMIN_OPERATIONS = {
  ...overviewOperations,
  ...endpointOperations,
  ...deliveryOperations,
  ...replayOperations,
  ...scheduleOperations,
  ...configurationOperations,
  ...transformOperations,
  ...catalogOperations,
  ...inboundOperations,
  ...upkeepOperations,
  ...accessOperations,
  ...selfCheckOperations,
};

export type AdminOperations = typeof ADMIN_OPERATIONS;
