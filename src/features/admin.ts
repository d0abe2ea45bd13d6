import { configurationOperations } from '../admin/configuration/operations';
import { selfCheckOperations } from '../admin/operations/self-check';
import { accessOperations } from './api-keys/admin';
import { endpointOperations } from './endpoints/admin';
import { inboundOperations } from './inbound/admin';
import { deliveryOperations } from './log/admin';
import { catalogOperations } from './messages/admin';
import { overviewOperations } from './overview/admin';
import { replayOperations } from './replay/admin';
import { scheduleOperations } from './schedules/admin';
import { transformOperations } from './transforms/admin';
import { upkeepOperations } from './upkeep/admin';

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
