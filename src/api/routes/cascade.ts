import type { Route } from '../route';

export const CASCADE_ROUTES: Route[] = [];
