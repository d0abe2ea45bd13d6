import { jiraRoutes } from './routes';

export const writeRoutes = jiraRoutes();
