import { webTrigger } from '@forge/api';
import { type Exchange, exchange } from '../../delivery/http';
import { urlProblem } from '../../endpoints/url-policy';
import { type Check, passedIf } from './check';

const TIMEOUT_SECONDS = 5;

function post(url: string): Promise<Exchange> {
  return exchange(
    { method: 'POST', url, headers: { 'content-type': 'application/json' }, body: '{}' },
    TIMEOUT_SECONDS,
  );
}

export const OWN_API_CHECK: Check = {
  name: 'A request leaves Forge, and the API is reached at its path',
  matters: 'Deliveries need the first, and the REST API and inbound webhooks the second.',
  async run() {
    const url = `${await webTrigger.getUrl('api')}/api/v1/app`;
    const problem = urlProblem(url);
    if (problem) return { outcome: 'untried', detail: `Hookline may not call its own address here. ${problem}` };
    const { status, response, cause } = await post(url);
    return status === 401 && response.includes('authentication_failed')
      ? passedIf(true, 'The API was called without a key, and asked for one.')
      : passedIf(false, `The API should have asked for a key. ${cause ?? `It answered ${status}.`}`);
  },
};

export function redirectCheck(url: string | undefined): Check {
  return {
    name: 'A redirect is not followed',
    matters: 'Otherwise a receiver could steer requests to an address that Hookline refuses.',
    async run() {
      if (!url) return { outcome: 'untried', detail: 'Give a URL of yours that answers with a redirect.' };
      const { status, cause } = await post(url);
      if (status === 0) return { outcome: 'untried', detail: `The URL gave no answer. ${cause}` };
      return status >= 300 && status < 400
        ? passedIf(true, `The answer was the redirect itself, ${status}.`)
        : passedIf(false, `The answer was ${status}. Either this URL does not redirect a POST, or Forge followed it.`);
    },
  };
}
