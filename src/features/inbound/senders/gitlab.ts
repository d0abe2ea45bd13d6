import { derivedId } from '../../../platform/ids';
import { textAt } from '../../../platform/json';
import { verifyStandard, verifyToken } from './credentials';
import { enveloped, parseBody, type Sender, typeOf } from './sender';

/** Where the kinds of event say what they are, and what happened. Only `event_type` tells a confidential issue. */
const KINDS = ['event_type', 'object_kind', 'event_name'];
const ACTIONS = [
  ['object_attributes', 'action'],
  ['object_attributes', 'status'],
  ['action'],
  ['build_status'],
  ['status'],
];

export const gitlab: Sender = {
  /** A secret token is sent as it is. A signing token signs as Standard Webhooks does. A webhook may have both. */
  verify(credentials) {
    const { headers, secrets } = credentials;
    try {
      verifyToken(credentials, 'X-Gitlab-Token');
    } catch (error) {
      if (!headers.has('webhook-signature')) throw error;
      verifyStandard({
        ...credentials,
        secrets: secrets.filter((secret) => /^whsec_[A-Za-z0-9+/]{43}=$/.test(secret)),
      });
    }
  },

  /** Before 17.4 there is no key for a delivery, and events that cause one another share their UUID. */
  read({ headers, text }) {
    const { value } = parseBody(text);
    const kind = KINDS.map((name) => textAt(value, name)).find(Boolean);
    const action = ACTIONS.map((path) => textAt(value, ...path)).find(Boolean);
    const id =
      headers.get('webhook-id') ??
      headers.get('Idempotency-Key') ??
      derivedId('body', headers.get('X-Gitlab-Event-UUID'), text);
    return [enveloped(kind && typeOf(kind, action), id, text)];
  },

  setup: () => ({
    steps: [
      'In the project or group on GitLab, open Settings, then Webhooks, and add a webhook.',
      'Paste the URL into URL and the secret into Secret token. If GitLab makes a signing token instead, choose Rotate secret here and paste that.',
      'Tick the issue events, and any others that your rules are for.',
    ],
  }),

  rule: {
    name: 'New GitLab issues',
    eventTypes: ['issue.open'],
    fields: {
      summary: 'data.object_attributes.title',
      description: 'data.object_attributes.(url & "\\n\\n" & (description ? description : ""))',
    },
  },
  sample: {
    eventType: 'issue.open',
    data: {
      object_kind: 'issue',
      project: { path_with_namespace: 'shop/checkout' },
      object_attributes: {
        action: 'open',
        iid: 1,
        title: 'A test from Hookline',
        description: 'You can delete this issue.',
        url: 'https://gitlab.example.com/shop/checkout/-/issues/1',
      },
    },
  },
};
