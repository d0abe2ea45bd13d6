import { jiraRoutes } from './routes';

export const searchRoutes = jiraRoutes();
