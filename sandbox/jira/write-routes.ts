import { commentRoutes } from './comment-routes';
import { createRoutes } from './create-routes';
import { jiraRoutes } from './routes';
import { transitionRoutes } from './transition-routes';

/** The routes that change issues, with those that read back what they wrote. */
export const writeRoutes = jiraRoutes().route('/', createRoutes).route('/', commentRoutes).route('/', transitionRoutes);
