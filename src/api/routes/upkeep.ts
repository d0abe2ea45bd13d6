import type { Route } from '../route';

export const UPKEEP_ROUTES: Route[] = [];
