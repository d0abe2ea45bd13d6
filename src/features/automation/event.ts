import { ownEvent } from '../../events/own-event';
import { AUTOMATION_TYPE, MAX_BODY_BYTES, type NewMessage } from '../../model/message';
import { newToken } from '../../platform/ids';
import type { JiraIssue } from '../../platform/jira-search';
import type { JsonObject } from '../../platform/json';
import { Refusal } from '../../platform/refusal';
import { wireBytes } from '../../platform/text';
import { USUAL_FIELDS } from './read-issue';

/** Leaves out the largest of the endpoint's extra fields until the event fits, and names them. */
export function ruleEvent(endpointId: string, issue: JiraIssue | undefined, members: JsonObject): NewMessage {
  const fields = Object.entries(issue?.fields ?? {});
  const largestFirst = fields
    .filter(([id]) => !USUAL_FIELDS.includes(id))
    .sort((a, b) => wireBytes(b) - wireBytes(a))
    .map(([id]) => id);
  for (let count = 0; count <= largestFirst.length; count++) {
    const omitted = largestFirst.slice(0, count);
    const kept = Object.fromEntries(fields.filter(([id]) => !omitted.includes(id)));
    const message = ownEvent({
      type: AUTOMATION_TYPE,
      // Automation gives a run no id, and two runs with the same inputs are two events.
      identity: [newToken()],
      onlyEndpointId: endpointId,
      data: {
        ...members,
        issue: issue && { id: issue.id, key: issue.key, fields: kept },
        omittedFields: count > 0 ? omitted : undefined,
      },
    });
    if (message.bytes <= MAX_BODY_BYTES) return message;
  }
  throw new Refusal('too_large', `The event would have more than ${MAX_BODY_BYTES} bytes. Send less data.`);
}
