import { jiraRoutes } from './routes';

export const mailRoutes = jiraRoutes();
