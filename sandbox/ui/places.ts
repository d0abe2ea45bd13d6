import { type Manifest, uiModulesOf } from '../forge/manifest';
import { ENVIRONMENT_ID } from '../forge/platform';
import type { PlacedModule } from './frame-data';

/** The manifest's UI modules at the paths that Jira gives them, so that the app's own links work. */
export function placeModules(manifest: Manifest): PlacedModule[] {
  const installation = `${manifest.app.id.split('/').at(-1)}/${ENVIRONMENT_ID}`;
  const paths: Record<string, string> = {
    'jira:adminPage': `/jira/settings/apps/${installation}`,
    'jira:globalPage': `/jira/apps/${installation}`,
    'jira:issuePanel': '/browse',
    action: '/jira/settings/automation',
  };
  return uiModulesOf(manifest).map(({ key, type, title, resource }) => {
    const path = paths[type];
    if (!path) throw new Error(`The sandbox has no place to show a ${type}.`);
    return { key, type, title, resource, path };
  });
}
