import { z } from 'zod';
import { parseInput } from '../../../platform/refusal';
import { verifyStandard } from './credentials';
import { namesInput, parseBody, type Sender } from './sender';

export const envelopeInput = namesInput.extend({
  userId: z.string().nullish(),
  actionRuleId: z.string().nullish(),
  data: z.record(z.string(), z.unknown(), 'Give an object, which may be empty.'),
});

export const hookline: Sender = {
  verify: verifyStandard,

  read({ headers, text }) {
    const webhookId = headers.get(headers.has('webhook-signature') ? 'webhook-id' : 'svix-id') ?? '';
    return [{ ...parseInput(envelopeInput, parseBody(text).value), payload: text, webhookId }];
  },

  setup: () => ({
    steps: [
      'Have your program post a body like the one below to the URL. Each externalId runs only once.',
      'Sign each request with the secret, using a Standard Webhooks or Svix library.',
    ],
    snippet: JSON.stringify({ eventType: 'alert.fired', externalId: 'alert-7731', data: { title: 'Disk full' } }),
  }),

  rule: { name: 'New issues', eventTypes: ['*'], fields: { summary: 'data.title', description: 'data.text' } },
  sample: { eventType: 'alert.fired', data: { title: 'A test from Hookline', text: 'You can delete this issue.' } },
};
