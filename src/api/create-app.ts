import { newApplicationInput } from '../endpoints/application-input';
import { getOrCreateApplication, noSuchApplication } from '../endpoints/applications';
import { invalidFields, parseInput } from '../platform/refusal';
import { recordAudit } from '../store/record-audit';
import type { ApiKey } from './keys';

/** For a request whose body describes the application in its path, should there be none. */
export async function createAppOnDemand(
  uid: string,
  { application: input }: { application?: { uid?: string | null } | null },
  key: ApiKey,
): Promise<string> {
  if (!input || key.appId) throw noSuchApplication();
  if (input.uid && input.uid !== uid)
    throw invalidFields({ path: ['application', 'uid'], message: 'It must be the uid in the path.' });
  const { application, isNew } = await getOrCreateApplication(parseInput(newApplicationInput, { ...input, uid }));
  if (isNew) await recordAudit({ keyName: key.name }, 'Create an application', `/app (${application.id})`);
  return application.id;
}
