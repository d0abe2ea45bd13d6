import type { Route } from '../route';

export const TRANSFORMS_ROUTES: Route[] = [];
