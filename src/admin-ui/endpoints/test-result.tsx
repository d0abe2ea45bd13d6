import { Inline, SectionMessage, Spinner, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { millis } from '../format';
import { Listing } from '../parts/layout';

const isUnanswered = (delivery: Result<'getDelivery'>): boolean =>
  !delivery || (delivery.status === 'waiting' && delivery.attempts.length === 0);

/** The test goes through the queue like any event, so its answer is waited for. */
export function TestResult({ deliveryId, onAnswer }: { deliveryId: string; onAnswer(): void }): ReactNode {
  const load = async (): Promise<Result<'getDelivery'>> => {
    const delivery = await admin('getDelivery', { id: deliveryId });
    if (!isUnanswered(delivery)) onAnswer();
    return delivery;
  };
  return (
    <Loaded state={useLoaded(load, deliveryId, isUnanswered)}>
      {(delivery) => {
        if (!delivery || isUnanswered(delivery)) {
          return (
            <Inline space="space.100" alignBlock="center">
              <Spinner size="small" label="Sending" />
              <Text>The test event is on its way. {delivery?.explanation}</Text>
            </Inline>
          );
        }
        const [attempt] = delivery.attempts;
        const arrived = attempt?.outcome === 'succeeded';
        return (
          <SectionMessage
            appearance={arrived ? 'success' : 'error'}
            title={arrived ? 'The test event arrived' : 'The test event was not delivered'}
          >
            <Stack space="space.100">
              <Text>
                {arrived
                  ? `The receiver answered ${attempt.statusCode} in ${millis(attempt.durationMs)}.`
                  : (attempt?.cause ?? delivery.explanation)}
              </Text>
              {attempt?.response && <Listing text={attempt.response} language="text" />}
            </Stack>
          </SectionMessage>
        );
      }}
    </Loaded>
  );
}
