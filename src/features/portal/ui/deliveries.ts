import { api, can, link } from './client';
import { badge, button, element, fill, fold, listing, notice, pagedList, select, when } from './elements';

interface Delivery {
  id: string;
  eventType: string;
  timestamp: string;
  statusText: string;
  nextAttempt: string | null;
}

interface Attempt {
  id: string;
  timestamp: string;
  statusText: string;
  response: string;
  responseStatusCode: number;
  responseDurationMs: number;
  cause: string | null;
  request: { method: string; url: string; headers: Record<string, string> } | null;
}

function attemptRow(messageId: string, attempt: Attempt): HTMLElement {
  const { id, request, response, responseStatusCode: status, cause } = attempt;
  const answer = status ? `Answered ${status} in ${attempt.responseDurationMs} ms` : 'No answer';
  const summary = [
    badge(attempt.statusText),
    element('span.name', answer),
    element('span.subtle', when(attempt.timestamp)),
  ];
  return fold(summary, async () => {
    const { requestBody } = await api<{ requestBody: string | null }>(
      'GET',
      `${link.app}/msg/${messageId}/attempt/${id}`,
    );
    const headers = Object.entries(request?.headers ?? {}).map(([name, value]) => `${name}: ${value}`);
    return element(
      'div',
      cause && element('p', cause),
      request && listing('Request', [`${request.method} ${request.url}`, ...headers].join('\n')),
      request && listing('Body', requestBody ?? 'The body is no longer stored.'),
      status > 0 && listing('Answer', response),
    );
  });
}

function deliveryRow(endpointId: string, { id, eventType, timestamp, statusText, nextAttempt }: Delivery): HTMLElement {
  return fold(
    [badge(statusText), element('span.name', eventType), element('span.subtle', when(timestamp))],
    async () => {
      const result = element('div');
      const replay = (): Promise<void> =>
        fill(result, async () => {
          await api('POST', `${link.app}/msg/${id}/endpoint/${endpointId}/resend`);
          return notice('good', 'It is being sent again. Refresh in a moment to see the answer.');
        });
      return element(
        'div',
        element('div.bar', element('span.subtle.name', id), can('CreateAttempts') && button('Replay', replay)),
        result,
        nextAttempt && element('p', `The next attempt is due ${when(nextAttempt)}.`),
        pagedList<Attempt>(
          `${link.app}/attempt/msg/${id}?endpoint_id=${endpointId}`,
          (attempt) => attemptRow(id, attempt),
          'No request has been made.',
        ),
      );
    },
  );
}

export function deliveries(endpointId: string): HTMLElement {
  const list = element('div');
  const status = select('Status', [
    ['', 'Any status'],
    ['0', 'Delivered'],
    ['1', 'Waiting'],
    ['2', 'Failed'],
  ]);
  const refresh = (): void => {
    const path = `${link.app}/endpoint/${endpointId}/msg?limit=25&with_content=false&status=${status.value}`;
    list.replaceChildren(pagedList<Delivery>(path, (row) => deliveryRow(endpointId, row), 'There are no deliveries.'));
  };
  status.addEventListener('change', refresh);
  refresh();
  return element(
    'section',
    element('div.bar', element('h2.name', 'Deliveries'), status, button('Refresh', refresh)),
    list,
  );
}
