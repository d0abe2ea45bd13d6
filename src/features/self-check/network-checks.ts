import { fetch, webTrigger } from '@forge/api';
import { type Exchange, exchange } from '../../delivery/send/http';
import { readStart } from '../../delivery/send/read-answer';
import { urlProblem } from '../../endpoints/url-policy';
import { spendCall } from '../../platform/budget';
import { SECOND } from '../../platform/time';
import { type Check, passedIf, untried } from './check';

const TIMEOUT_SECONDS = 10;
const EMPTY_POST = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };

export const OWN_ADDRESS_REFUSED = untried('The URL policy does not let Hookline call its own address here.');

const post = (url: string): Promise<Exchange> => exchange({ ...EMPTY_POST, url }, TIMEOUT_SECONDS);

/** Our own words for a fault, and its code. What else follows a colon or a bracket may name a host. */
export function shareableCause(cause: string | null): string {
  const [, words = '', code = ''] = /^([^:(.]*)(\([A-Z_]+\))?/.exec(cause ?? '') ?? [];
  return `${`${words}${code}`.trim()}.`;
}

export const NETWORK_CHECKS: Check[] = [
  {
    name: 'A request reaches the API, and its answer can be read',
    matters: "The REST API and inbound webhooks need the first. The log and OAuth need an answer's body.",
    async run() {
      const url = `${await webTrigger.getUrl('api')}/api/v1/app`;
      if (urlProblem(url)) return OWN_ADDRESS_REFUSED;
      spendCall();
      const answer = await fetch(url, { ...EMPTY_POST, signal: AbortSignal.timeout(TIMEOUT_SECONDS * SECOND) });
      const stream = `The answer had ${'body' in answer && answer.body ? 'a' : 'no'} stream.`;
      const text = await readStart(answer, 1000, new AbortController());
      return answer.status === 401 && text.includes('authentication_failed')
        ? passedIf(true, `The API was called without a key, and asked for one. ${stream}`)
        : passedIf(false, `The API should have asked for a key. It answered ${answer.status}. ${stream}`);
    },
  },
  {
    name: 'A web trigger may serve a page',
    matters: 'Otherwise the portal for receivers does not open.',
    async run() {
      const url = `${await webTrigger.getUrl('api')}/portal`;
      if (urlProblem(url)) return OWN_ADDRESS_REFUSED;
      spendCall();
      const { status, headers } = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_SECONDS * SECOND) });
      const isHtml = headers.get('content-type')?.startsWith('text/html') && !headers.has('content-disposition');
      // A second policy would be Forge's, and could block the page's script.
      const isOwnPolicy = /^default-src 'none'; script-src 'sha256-[^,]*$/.test(
        headers.get('content-security-policy') ?? '',
      );
      const detail = `The portal answered ${status}, ${isHtml ? 'as' : 'but not as'} HTML, ${isOwnPolicy ? 'with' : 'without'} its own security policy.`;
      return passedIf(status === 200 && Boolean(isHtml) && isOwnPolicy, detail);
    },
  },
  {
    name: 'A redirect is not followed',
    matters: 'Otherwise a receiver could steer requests to an address that Hookline refuses.',
    async run({ redirectUrl }) {
      if (!redirectUrl) return untried('Give a URL of yours that answers with a redirect.');
      const { status, cause } = await post(redirectUrl);
      if (status === 0) return untried(`The URL gave no answer. ${shareableCause(cause)}`);
      return status >= 300 && status < 400
        ? passedIf(true, `The answer was the redirect itself, ${status}.`)
        : passedIf(false, `The answer was ${status}. Either this URL does not redirect a POST, or Forge followed it.`);
    },
  },
  {
    name: "A fault of the network is not taken for the receiver's answer",
    matters: "Forge's proxy may make up an answer, and the log would then blame the receiver.",
    async run({ deadUrl }) {
      if (!deadUrl) return untried('Give a URL of yours at which nothing answers.');
      const { status, cause } = await post(deadUrl);
      return status === 0
        ? passedIf(true, `It would be logged as unanswered. ${shareableCause(cause)}`)
        : passedIf(false, `The answer was ${status}. Either something does answer at this URL, or Forge made it up.`);
    },
  },
];
