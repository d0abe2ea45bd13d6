import { api, link } from './client';
import { button, element, fill } from './elements';

export interface Endpoint {
  id: string;
  url: string;
  description: string;
  eventTypes: string[] | null;
  status: string;
  disabledReason: string | null;
  health: { failures: number };
}

function field(label: string, value: string, help: string): [HTMLElement, HTMLInputElement] {
  const input = Object.assign(element<HTMLInputElement>('input'), { value, spellcheck: false, autocapitalize: 'off' });
  return [element('div.field', element('label', label, input), element('span.subtle', help)), input];
}

export function endpointForm(endpoint: Endpoint | undefined, onDone: (id: string | undefined) => void): HTMLElement {
  const [urlField, url] = field('URL', endpoint?.url ?? '', 'A public address that starts with https://.');
  const [nameField, name] = field('Description', endpoint?.description ?? '', 'What receives the webhooks.');
  const [typesField, types] = field(
    'Event types',
    endpoint?.eventTypes?.join(', ') ?? '',
    'Names from the event catalog, with commas between them. Leave it empty for all.',
  );
  const result = element('div');
  const save = (): Promise<void> =>
    fill(result, async () => {
      const eventTypes = types.value.split(/[\s,]+/).filter(Boolean);
      const body = { url: url.value, description: name.value, eventTypes: eventTypes.length ? eventTypes : null };
      const path = `${link.app}/endpoint${endpoint ? `/${endpoint.id}` : ''}`;
      onDone((await api<Endpoint>(endpoint ? 'PATCH' : 'POST', path, body)).id);
      return null;
    });
  const actions = element(
    'div.bar',
    button('Save', save, 'primary'),
    button('Cancel', () => onDone(endpoint?.id)),
  );
  const title = element('h2', endpoint ? 'Edit the endpoint' : 'Add an endpoint');
  return element('section.card', title, urlField, nameField, typesField, result, actions);
}
