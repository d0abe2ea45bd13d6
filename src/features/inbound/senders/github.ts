import { textAt } from '../../../platform/json';
import { verifyHmac } from './credentials';
import { enveloped, headerOf, MAX_BODY_BYTES, parseBodyOrForm, type Sender, typeOf } from './sender';

export const github: Sender = {
  // A form spells a byte with up to three.
  maxBytes: 3 * MAX_BODY_BYTES,
  verify: (credentials) => verifyHmac(credentials, 'X-Hub-Signature-256'),

  /** A redelivery has the first delivery's id. */
  read({ headers, text }) {
    const event = headerOf(headers, 'X-GitHub-Event');
    if (event === 'ping') return [];
    const { json, value } = parseBodyOrForm(headers, text);
    return [enveloped(typeOf(event, textAt(value, 'action')), headerOf(headers, 'X-GitHub-Delivery'), json)];
  },

  setup: () => ({
    steps: [
      'In the repository or organization on GitHub, open Settings, then Webhooks, and choose Add webhook.',
      'Paste the URL into Payload URL and the secret into Secret. Either content type works.',
      'Choose to select individual events, and tick Issues and any others that your rules are for.',
    ],
  }),

  rule: {
    name: 'New GitHub issues',
    eventTypes: ['issues.opened'],
    fields: {
      summary: 'data.issue.title',
      description: 'data.issue.html_url & "\\n\\n" & (data.issue.body ? data.issue.body : "")',
    },
  },
  sample: {
    eventType: 'issues.opened',
    data: {
      action: 'opened',
      issue: {
        number: 1,
        title: 'A test from Hookline',
        body: 'You can delete this issue.',
        html_url: 'https://github.example.com/shop/checkout/issues/1',
      },
      repository: { full_name: 'shop/checkout' },
    },
  },
};
