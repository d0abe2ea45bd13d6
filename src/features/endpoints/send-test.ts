import { readyForReplay } from '../../delivery/route/resend';
import { ownEvent } from '../../events/own-event';
import { publish } from '../../events/publish';
import type { Endpoint } from '../../model/endpoint';
import type { NewMessage } from '../../model/message';
import { newToken } from '../../platform/ids';

/** Sends `test.ping` to this endpoint alone, whatever it subscribes to. Gives the message, to look its attempts up by. */
export async function sendTestPing(endpoint: Endpoint): Promise<NewMessage> {
  await readyForReplay(endpoint);
  const message = ownEvent({
    type: 'test.ping',
    identity: [newToken()],
    data: { message: 'This is a test from Hookline.' },
    appId: endpoint.appId,
    onlyEndpointId: endpoint.id,
  });
  await publish([message]);
  return message;
}
