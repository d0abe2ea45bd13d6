import type { Route } from '../route';

export const SCHEDULES_ROUTES: Route[] = [];
