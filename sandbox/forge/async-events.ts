import { randomUUID } from 'node:crypto';
import { INVOCATION_LIMITS, QUEUE_LIMITS, TRIGGER_LIMITS } from '../../src/platform/forge-limits';
import type { Shelf } from '../database/ledger';
import type { Invocation } from './invocation';
import { type Platform, rateLimit, SITE } from './platform';
import type { InvocationRequest, InvocationResult } from './runtime';

/** An event on its way to a consumer or a trigger. It is stored until that returns, so a killed sandbox resumes it. */
export interface Undelivered {
  id: string;
  to: 'consumer' | 'trigger';
  moduleKey: string;
  functionKey: string;
  payload: Record<string, unknown>;
  origin?: Invocation['origin'];
  acceptedAt: number;
  dueAt: number;
  retryContext?: { retryCount: number; retryReason: string; retryData: unknown };
}

interface PushedEvent {
  body: object;
  delayInSeconds?: number;
}

interface RetryRequest {
  _retry?: boolean;
  retryOptions: { retryAfter: number; retryReason: string; retryData?: unknown };
}

const FIRST_BACKOFF_SECONDS = 5;

/** The queue and product triggers: delivery at least once, with Forge's retries. */
export class AsyncEvents {
  readonly undelivered: Shelf<Undelivered>;
  /** The extra delay, in milliseconds, of each copy of a queue event to deliver. None loses it; two repeat it. */
  copiesOf: (body: object) => number[] = () => [0];
  /** How many milliseconds late a pushed event or a retry arrives, given when it is due. */
  latenessOf: (dueAt: number) => number = () => 0;
  readonly #takeQuota: (events: number) => boolean;
  #isStopped = false;

  constructor(
    private readonly platform: Platform,
    private readonly invoke: (request: InvocationRequest) => Promise<InvocationResult>,
  ) {
    this.undelivered = platform.ledger.shelf('async-events');
    this.#takeQuota = rateLimit(platform, QUEUE_LIMITS.eventsPerMinute, 60_000);
  }

  resume(): void {
    for (const event of this.undelivered.all()) {
      const retryContext = event.retryContext ?? {
        retryCount: 0,
        retryReason: 'FUNCTION_PLATFORM_UNKNOWN_ERROR',
        retryData: null,
      };
      this.#schedule({
        ...event,
        retryContext: event.dueAt <= this.platform.clock.now() ? retryContext : event.retryContext,
      });
    }
  }

  /** Leaves what is undelivered in the ledger, for the next start. */
  stop(): void {
    this.#isStopped = true;
  }

  async push(path: string, body: string, { origin }: Invocation): Promise<Response> {
    if (!path.startsWith('/webhook/queue/publish/'))
      return Response.json({ message: `The sandbox's queue has no ${path}.` }, { status: 400 });
    const {
      queueName,
      jobId,
      payload: events,
    } = JSON.parse(body) as { queueName: string; jobId: string; payload: PushedEvent[] };
    const consumer = this.platform.manifest.modules.consumer?.find(({ queue }) => queue === queueName);
    if (!consumer) return Response.json({ message: `The manifest has no consumer of ${queueName}.` }, { status: 400 });
    const isLongRunning = this.#timeoutOf(consumer.function) > INVOCATION_LIMITS.standardSeconds;
    if (
      isLongRunning &&
      events.some((event) => Buffer.byteLength(JSON.stringify(event)) > QUEUE_LIMITS.longRunningEventBytes)
    ) {
      return Response.json(
        { errorMessage: 'An event for a long-running consumer may have at most 100 KB.' },
        { status: 413 },
      );
    }
    if (events.some(({ delayInSeconds = 0 }) => !Number.isInteger(delayInSeconds)))
      return Response.json({ message: 'A delay is whole seconds.' }, { status: 400 });
    if (origin.pushes >= QUEUE_LIMITS.pushesPerOrigin) return new Response(null, { status: 405 });
    if (!this.#takeQuota(events.length)) return new Response(null, { status: 429 });
    origin.pushes += 1;
    this.platform.meters.queueEvents += events.length;
    const acceptedAt = this.platform.clock.now();
    for (const event of events) {
      const payload = { body: event.body, queueName, jobId, eventId: randomUUID() };
      for (const lateMs of this.copiesOf(event.body)) {
        const dueAt = acceptedAt + (event.delayInSeconds ?? 0) * 1000 + lateMs;
        await this.#keep({
          id: randomUUID(),
          to: 'consumer',
          moduleKey: consumer.key,
          functionKey: consumer.function,
          payload,
          origin,
          acceptedAt,
          dueAt,
        });
      }
    }
    return new Response(null, { status: 201 });
  }

  /** Runs the triggers that subscribe to a product event, once each. Gives the reason when Forge would not deliver it. */
  async trigger(event: Record<string, unknown>): Promise<string | undefined> {
    const triggers =
      this.platform.manifest.modules.trigger?.filter(({ events }) => events.includes(String(event.eventType))) ?? [];
    if (triggers.length === 0) return `No trigger in the manifest subscribes to ${event.eventType}.`;
    if (Buffer.byteLength(JSON.stringify(event)) > TRIGGER_LIMITS.eventBytes)
      return 'Forge never delivers an event of more than 200 kB.';
    const now = this.platform.clock.now();
    const deliveries = triggers.map(({ key, function: functionKey }) => {
      const payload = {
        context: { cloudId: SITE.cloudId, moduleKey: key },
        contextToken: `sandbox-context-token-${randomUUID()}`,
        ...event,
      };
      return this.#deliver({
        id: randomUUID(),
        to: 'trigger',
        moduleKey: key,
        functionKey,
        payload,
        acceptedAt: now,
        dueAt: now,
      });
    });
    await Promise.all(deliveries);
    return undefined;
  }

  async #keep(onTime: Undelivered): Promise<void> {
    const event = { ...onTime, dueAt: onTime.dueAt + this.latenessOf(onTime.dueAt) };
    await this.undelivered.set(event.id, event);
    this.#schedule(event);
  }

  #schedule(event: Undelivered): void {
    const { clock, onViolation } = this.platform;
    clock.after(event.dueAt - clock.now(), () =>
      this.#deliver(event).catch((error) => onViolation(`The sandbox could not deliver an event: ${error}`)),
    );
  }

  async #deliver(event: Undelivered): Promise<void> {
    if (this.#isStopped) return;
    const { functionKey, moduleKey, origin, retryContext, to } = event;
    const timeoutSeconds = to === 'consumer' ? this.#timeoutOf(functionKey) : INVOCATION_LIMITS.shortSeconds;
    const result = await this.invoke({
      functionKey,
      moduleKey,
      origin,
      timeoutSeconds,
      payload: { ...event.payload, retryContext },
    });
    if (this.#isStopped) return;
    const retry = this.#retryOf(event, result);
    await (retry ? this.#keep(retry) : this.undelivered.delete(event.id));
  }

  #retryOf(event: Undelivered, result: InvocationResult): Undelivered | undefined {
    const returned = result.status === 'returned' ? (result.value as RetryRequest | undefined) : undefined;
    const asked = returned?._retry ? returned.retryOptions : undefined;
    // Whether a trigger that throws is retried is not documented, so here it is not.
    if (!asked && (result.status === 'returned' || (result.status === 'threw' && event.to === 'trigger')))
      return undefined;
    const retryCount = (event.retryContext?.retryCount ?? 0) + 1;
    const seconds = Math.min(
      asked?.retryAfter ?? FIRST_BACKOFF_SECONDS * 2 ** (retryCount - 1),
      QUEUE_LIMITS.delaySeconds,
    );
    const dueAt = this.platform.clock.now() + seconds * 1000;
    const isSpent =
      event.to === 'trigger'
        ? retryCount > TRIGGER_LIMITS.retries
        : dueAt > event.acceptedAt + QUEUE_LIMITS.retentionSeconds * 1000;
    if (isSpent || JSON.stringify(asked?.retryData ?? null).length > QUEUE_LIMITS.retryDataBytes) {
      this.platform.onViolation(`Forge gave up on an event for ${event.functionKey}.`);
      return undefined;
    }
    return {
      ...event,
      dueAt,
      retryContext: {
        retryCount,
        retryReason: asked?.retryReason ?? 'FUNCTION_ERROR',
        retryData: asked?.retryData ?? null,
      },
    };
  }

  #timeoutOf(functionKey: string): number {
    return longTimeoutOf(this.platform, functionKey);
  }
}

/** The timeout of a consumer or a scheduled trigger. */
export function longTimeoutOf({ manifest }: Platform, functionKey: string): number {
  return (
    manifest.modules.function.find(({ key }) => key === functionKey)?.timeoutSeconds ??
    INVOCATION_LIMITS.standardSeconds
  );
}
