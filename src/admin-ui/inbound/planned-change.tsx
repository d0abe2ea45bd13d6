import { Heading, Inline, Link, Stack, Text, User } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { OperationName, Plan } from '../../features/inbound/types';
import { Card, Fact } from '../parts/layout';
import { FIELD_KINDS } from './field-kinds';

/** More would make the dialog slow to draw, so the rest is one paragraph. */
const MOST_LINES = 200;

function wordsFor(value: unknown): string {
  if (Array.isArray(value)) return value.map(wordsFor).join(', ');
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value)
    .map(([name, member]) => `${name}: ${wordsFor(member)}`)
    .join(', ');
}

function Prose({ text }: { text: string }): ReactNode {
  const lines = text.split(/[\r\n]+/);
  const shown = [...lines.slice(0, MOST_LINES), lines.slice(MOST_LINES).join(' ')].filter(Boolean);
  return (
    <Stack space="space.050">
      {[...shown.entries()].map(([place, line]) => (
        <Text key={place}>{line}</Text>
      ))}
    </Stack>
  );
}

function shownValue(name: string, value: unknown): ReactNode {
  if (name === 'assignee') return <User accountId={String(value)} />;
  return name === 'issue' ? <Link href={`/browse/${value}`}>{String(value)}</Link> : wordsFor(value);
}

/** An action's issue, comment or transition, laid out for a person who has to decide on it. */
export function PlannedChange({ operation, plan }: { operation: OperationName; plan: Plan }): ReactNode {
  const { summary, description, body, internal, ...others } = plan.fields;
  const text = description ?? body;
  return (
    <Card>
      <Stack space="space.200">
        {summary !== undefined && (
          <Heading as="h4" size="medium">
            {String(summary)}
          </Heading>
        )}
        <Inline space="space.500" rowSpace="space.100" shouldWrap>
          {Object.entries(others).map(([name, value]) => (
            <Fact key={name} label={FIELD_KINDS[operation].find((kind) => kind.name === name)?.label ?? name}>
              {shownValue(name, value)}
            </Fact>
          ))}
          {operation === 'comment' && (
            <Fact label="In a service project">{internal ? 'It is internal' : 'The customer sees it'}</Fact>
          )}
        </Inline>
        {text !== undefined && <Prose text={String(text)} />}
      </Stack>
    </Card>
  );
}
