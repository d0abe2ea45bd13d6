import { buffer } from 'node:stream/consumers';
import { sandboxUrl } from '../../sandbox/forge/network';
import { listen } from '../../sandbox/http/listen';

/**
 * A real HTTP server on loopback. Set `answer` to a status, to `{status, headers, body}`, or to a function of
 * `(request, response)` that returns either, or that returns nothing and deals with the response itself.
 */
export async function startReceiver(clock, answer = 200, port = 0) {
  const requests = [];
  const receiver = { answer, requests, url: '', close: undefined, bodies: () => requests.map(({ json }) => json) };
  const listening = await listen(port, async (incoming, response) => {
    const body = (await buffer(incoming)).toString();
    const { method, url: path, headers } = incoming;
    const request = {
      at: clock.now(),
      method,
      path,
      headers,
      id: headers['webhook-id'],
      body,
      json: parsed(body),
      status: undefined,
    };
    requests.push(request);
    const reply = typeof receiver.answer === 'function' ? await receiver.answer(request, response) : receiver.answer;
    if (reply === undefined) return;
    request.status = reply.status ?? reply;
    response.writeHead(request.status, reply.headers).end(reply.body);
  });
  return Object.assign(receiver, { url: sandboxUrl(listening.port, '/hook'), close: listening.close });
}

/** Answers with each of these in turn, and with the last from then on. */
export function inTurn(...answers) {
  return (request, response) => {
    const answer = answers.length > 1 ? answers.shift() : answers[0];
    return typeof answer === 'function' ? answer(request, response) : answer;
  };
}

function parsed(body) {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}
