import { Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { DeliveryDetail } from '../../features/log/delivery-detail';
import { millis, when } from '../format';
import { Card, Fold, Listing, Subtle } from '../parts/layout';
import { Status } from '../parts/status';

type Attempt = DeliveryDetail['attempts'][number];

function requestText({ method, url, headers }: NonNullable<Attempt['request']>): string {
  return [`${method} ${url}`, ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`)].join('\n');
}

function AttemptCard({ attempt, isLatest }: { attempt: Attempt; isLatest: boolean }): ReactNode {
  const { outcome, statusCode, startedAt, durationMs, manual, cause, response, request } = attempt;
  return (
    <Card>
      <Stack space="space.075">
        <Inline space="space.150" alignBlock="center" shouldWrap>
          <Status is={outcome} />
          <Text weight="medium">
            {statusCode ? `HTTP ${statusCode}` : request ? 'No answer' : 'No request recorded'}
          </Text>
          <Subtle>
            {[when(startedAt), request && `took ${millis(durationMs)}`, manual && 'replayed']
              .filter(Boolean)
              .join(' · ')}
          </Subtle>
        </Inline>
        {cause && <Text>{cause}</Text>}
        {response && (
          <Fold title="Answer" startsOpen={isLatest}>
            <Listing text={response} language="text" />
          </Fold>
        )}
        {request && (
          <Fold title="Request headers">
            <Listing text={requestText(request)} language="text" />
          </Fold>
        )}
      </Stack>
    </Card>
  );
}

export function Attempts({ delivery: { attempts, hasOlderAttempts } }: { delivery: DeliveryDetail }): ReactNode {
  return (
    <Stack space="space.100">
      {attempts.length === 0 && <Text color="color.text.subtle">No attempt has been made.</Text>}
      {attempts.map((attempt, index) => (
        <AttemptCard key={attempt.id} attempt={attempt} isLatest={index === 0} />
      ))}
      {hasOlderAttempts && <Subtle>Only the latest {attempts.length} are shown.</Subtle>}
    </Stack>
  );
}
