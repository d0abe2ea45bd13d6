import { z } from 'zod';
import { allApplications, findReferenced } from '../../admin/application-lookup';
import { changedNames } from '../../admin/changed-names';
import type { Section, Step } from '../../admin/configuration/section';
import { endpointName } from '../../admin/endpoint-lookup';
import { endpointChangeInput, pathNameWarnings, uidInput } from '../../endpoints/endpoint-input';
import { headerNameInput, headersInput } from '../../endpoints/headers';
import { JSONATA_OPTIONS, optionsOutput, withOptions } from '../../endpoints/options-input';
import { urlInput } from '../../endpoints/url-policy';
import { urlWarnings } from '../../endpoints/url-variables';
import { DEFAULT_OPTIONS, type Endpoint } from '../../model/endpoint';
import { JIRA_APP_UID } from '../../model/message';
import { Refusal } from '../../platform/refusal';
import { selectAllEndpoints, selectEndpoint } from '../../store/endpoints';
import { updateEndpoint } from '../save-endpoint';
import { createUnder } from './create';

const entry = endpointChangeInput
  .extend({
    application: uidInput.default(JIRA_APP_UID),
    /** Its uid, or else its id, which on another site becomes its uid. */
    uid: uidInput,
    url: urlInput,
    headers: headersInput.optional(),
    /** Names only. */
    sensitiveHeaders: z.array(headerNameInput).max(100).default([]),
    options: optionsOutput.partial().default({}),
  })
  .strict();

type Entry = z.output<typeof entry>;

export const ENDPOINTS: Section<typeof entry> = {
  entry,
  expressions: [...JSONATA_OPTIONS, 'options.jql'],
  async exportAll() {
    const references = new Map((await allApplications()).map(({ id, uid }) => [id, uid ?? id]));
    return (await selectAllEndpoints()).map((endpoint) => {
      const { url, description, eventTypes, channels, throttleRate, metadata, headers, sensitiveHeaders, options } =
        endpoint;
      return {
        application: references.get(endpoint.appId),
        uid: endpoint.uid ?? endpoint.id,
        ...{ url, description, eventTypes, channels, throttleRate, metadata, headers, sensitiveHeaders, options },
        disabled: endpoint.status !== 'active',
      };
    });
  },
  async plan(given) {
    const application = await findReferenced(given.application);
    const existing = application && (await selectEndpoint(application.id, given.uid));
    const name = endpointName({ url: given.url, description: given.description ?? '' });
    const step = existing ? planChange(given, existing) : planCreation(given, application?.id);
    const { batch = existing?.options.batch ?? null } = given.options;
    const notes = [...urlWarnings({ url: given.url, options: { batch } }), ...pathNameWarnings(given.uid)];
    return { name, ...step, notes: [...(step.notes ?? []), ...notes] };
  },
};

/** Sets aside the options that cannot work without a secret that this site lacks, and names what is to be entered. */
function withoutMissingSecrets(
  { options, sensitiveHeaders }: Entry,
  existing?: Endpoint,
): { options: Entry['options']; missing: string[] } {
  const { auth, bodySignature } = options;
  const stored = existing?.options ?? DEFAULT_OPTIONS;
  const tokenUrlOf = (of: typeof auth): string | undefined => (of?.type === 'oauth2' ? of.tokenUrl : undefined);
  const lacksAuth = auth && (auth.type !== stored.auth?.type || tokenUrlOf(auth) !== tokenUrlOf(stored.auth));
  const lacksSignature = bodySignature?.hasOwnSecret && !stored.bodySignature?.hasOwnSecret;
  return {
    options: {
      ...options,
      auth: lacksAuth ? undefined : auth,
      bodySignature: lacksSignature ? undefined : bodySignature,
    },
    missing: [
      ...(lacksAuth ? [`its ${auth.type} credentials${tokenRequestOf(auth)}`] : []),
      ...(lacksSignature ? [`the signature in ${bodySignature.header}`] : []),
      ...sensitiveHeaders
        .filter((name) => !existing?.sensitiveHeaders.includes(name))
        .map((name) => `the header ${name}`),
    ],
  };
}

/** They are set aside with the secret, so the admin is told what to enter again. */
function tokenRequestOf(auth: NonNullable<Entry['options']['auth']>): string {
  if (auth.type !== 'oauth2') return '';
  const { tokenUrl, clientId, scope, audience, parameters } = auth;
  const given = Object.entries({ 'token URL': tokenUrl, 'client id': clientId, scope, audience, ...parameters });
  return ` (${given.flatMap(([name, value]) => (value ? `${name}: ${value}` : [])).join(', ')})`;
}

function planCreation(given: Entry, appId: string | undefined): Omit<Step, 'name'> {
  const { options, missing } = withoutMissingSecrets(given);
  // Refuses options that clash, so that the preview shows it.
  withOptions(DEFAULT_OPTIONS, options);
  const disabled = given.disabled === true || missing.length > 0;
  return {
    changes: null,
    notes: [
      `It sends to ${new URL(given.url).host}, with a new signing secret.`,
      ...(disabled
        ? [`It starts disabled${missing.length ? `: enter ${missing.join(' and ')}, then enable it` : ''}.`]
        : []),
    ],
    async apply() {
      if (!appId) throw new Refusal('not_found', `There is no application ${given.application}, here or in the file.`);
      // An export writes null for an endpoint that has no limit.
      const throttleRate = given.throttleRate === null ? 0 : given.throttleRate;
      await createUnder(appId, { ...given, options, disabled, throttleRate });
    },
  };
}

/** Whether it is on or off, and its secrets, stay as they are. */
function planChange(given: Entry, existing: Endpoint): Omit<Step, 'name'> {
  const { application, uid, disabled, sensitiveHeaders, ...settings } = given;
  const { options, missing } = withoutMissingSecrets(given, existing);
  const changes = changedNames(existing, { ...settings, options: withOptions(existing.options, options) });
  const { host } = new URL(given.url);
  return {
    changes,
    notes: [
      ...(host === new URL(existing.url).host ? [] : [`Its events and credentials will go to ${host}.`]),
      ...(missing.length ? [`Enter ${missing.join(' and ')} afterwards.`] : []),
    ],
    apply: () =>
      updateEndpoint(
        existing,
        { ...settings, options },
        settings.headers && changes.includes('headers')
          ? { headers: settings.headers, deleteHeaders: Object.keys(existing.headers) }
          : undefined,
      ),
  };
}
