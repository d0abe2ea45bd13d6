import type { Route } from '../route';

export const INBOUND_ROUTES: Route[] = [];
