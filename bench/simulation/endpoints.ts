// Makes and changes the scenario's endpoints, and tells the model what their receivers may expect.
import { ADMIN } from '../../sandbox/jira/people';
import type { JsonObject } from '../../src/platform/json';
import type { Site } from '../site';
import { largestSettings } from './largest-settings';
import { type Model, tokenAt } from './model';
import type { EndpointPlan, EndpointStep, Temper } from './scenario';

export const CROWD = 'crowd';

const FILTERS: Record<
  EndpointPlan['takes'],
  { eventTypes?: string[]; options?: { condition?: string; jql?: string } }
> = {
  all: {},
  'issue events': { eventTypes: ['issue.*'] },
  'even serials': { options: { condition: 'data.serial % 2 = 0' } },
  'by JQL': { eventTypes: ['comment.*'], options: { jql: 'project = DEMO AND priority = Medium' } },
};

/** The page's default, and the two fields that a chat is usually given. */
const PAGE_OPTIONS = { restricted: 'withhold', fields: ['priority', 'labels'] };

export class Endpoints {
  readonly tempers = new Map<string, Temper>([[CROWD, 'dead']]);
  #moves = 0;

  constructor(
    private readonly site: Site,
    private readonly model: Model,
    private readonly random: () => number,
  ) {}

  async add(name: string, plan: EndpointPlan): Promise<void> {
    const { temper, takes, form } = plan;
    const { eventTypes, options: filter } = FILTERS[takes];
    const transform = (plan.options.transform as string | null | undefined) ?? undefined;
    const largest = form === 'largest' ? largestSettings(eventTypes ?? ['*'], { ...filter, transform }) : undefined;
    const options = { ...(form && PAGE_OPTIONS), ...plan.options, ...filter, ...largest?.options };
    const address = form ? this.#address(name) : { url: this.site.urlOf(name), options: {} };
    const fields = { uid: name, eventTypes, ...largest, ...address, options: { ...options, ...address.options } };
    const { id } = await (form ? this.#createOnPage(fields) : this.site.api('POST', '/app/jira/endpoint', fields));
    const { key } = await this.site.api('GET', `/app/jira/endpoint/${name}/secret`);
    this.model.secrets.add(String(key).replace('whsec_', ''));
    this.tempers.set(name, temper);
    this.model.endpoints.set(name, {
      ...{ id: String(id), takes, temper, withholds: form !== undefined, secrets: [String(key)], requests: [] },
      ...{ mayBeDeleted: false, wasDisabled: false, isOrdered: isOrderedBy(plan.options) },
    });
  }

  setFilter(name: string, takes: EndpointPlan['takes']): Promise<unknown> {
    Object.assign(this.model.endpoints.get(name) ?? {}, { takes });
    return this.site.api('PATCH', `/app/jira/endpoint/${name}`, FILTERS[takes]);
  }

  /** A customer's endpoints of the largest size, each with a retry that waits for hours. They are owed nothing else. */
  async addCrowd(count: number): Promise<void> {
    const { api, sandbox, urlOf } = this.site;
    const largest = largestSettings(['order.*']);
    await api('POST', '/app', { name: 'A customer', uid: CROWD });
    for (let made = 0; made < count; made++) {
      const options = { ...largest.options, retrySeconds: [36_000] };
      await api('POST', `/app/${CROWD}/endpoint`, { ...largest, url: urlOf(CROWD), options });
      await sandbox.run(0.5);
    }
    await api('POST', `/app/${CROWD}/msg`, { eventType: 'order.placed', payload: {} });
    await sandbox.run(0);
    if (sandbox.platform.meters.sqlTooMuch > 0)
      this.model.breaches.push("Promise 4: a customer's settings made a statement too large.");
    else await sandbox.run(60);
  }

  /** Faults strike these calls too, and the model holds whether or not they took effect. */
  async change(name: string, step: EndpointStep): Promise<void> {
    const state = this.model.endpoints.get(name);
    if (!state) return;
    const call = (method: string, body?: JsonObject, end = ''): Promise<unknown> =>
      this.site.api(method, `/app/jira/endpoint/${name}${end}`, body).catch(() => {});
    state.mayBeDeleted ||= step.do === 'delete';
    state.wasDisabled ||= step.do === 'disable';
    state.isOrdered &&= step.do !== 'edit' || isOrderedBy(step.options);
    if (step.do === 'delete') await call('DELETE');
    else if (step.do === 'rotate') await call('POST', { key: this.#newSecret(state.secrets) }, '/secret/rotate');
    else if (step.do === 'move') await call('PATCH', this.#address(name));
    else await call('PATCH', step.do === 'edit' ? { options: step.options } : { disabled: step.do === 'disable' });
  }

  #address(name: string): { url: string; options: JsonObject } {
    const path = `${name}/${this.#moves++}`;
    this.model.secrets.add(tokenAt(path));
    return { url: this.site.urlOf(path), options: { auth: { type: 'bearer', token: tokenAt(path) } } };
  }

  async #createOnPage(payload: JsonObject): Promise<JsonObject> {
    const call = { module: 'jira:adminPage', functionKey: 'createEndpoint', payload, accountId: ADMIN };
    const answer = (await this.site.sandbox.invoke(call)) as { value?: JsonObject };
    if (!answer.value) throw new Error(`The page made no endpoint: ${JSON.stringify(answer)}`);
    return answer.value;
  }

  #newSecret(secrets: string[]): string {
    const key = Buffer.from(Array.from({ length: 24 }, () => this.random() * 256)).toString('base64');
    this.model.secrets.add(key);
    secrets.push(`whsec_${key}`);
    return `whsec_${key}`;
  }
}

/** Batches are promised no order by issue. */
const isOrderedBy = ({ ordered, batch }: JsonObject): boolean => ordered === true && !batch;
