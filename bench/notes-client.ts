import type { Sandbox } from '../sandbox/sandbox';
import type { encryptAndSend } from '../src/features/notes/ui/exchange';
import type { Answer } from '../src/platform/resolver';

export type NotesCall = Parameters<typeof encryptAndSend>[0];

/** The notes' resolver as one user: from an issue's panel, or else from the global page. A refusal is thrown. */
export function notesAs(
  sandbox: Sandbox,
  accountId: string,
  issue?: string,
  onPayload?: (json: string) => void,
): NotesCall {
  return (async (functionKey: string, payload: unknown = {}) => {
    onPayload?.(JSON.stringify(payload));
    const module = issue ? 'jira:issuePanel' : 'jira:globalPage';
    const answer = (await sandbox.invoke({ module, functionKey, payload, accountId, issue })) as Answer<unknown>;
    if (!answer.ok) throw Object.assign(new Error(answer.error.message), answer.error);
    return answer.value;
  }) as NotesCall;
}
