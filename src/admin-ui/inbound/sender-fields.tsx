import React, { type ReactNode } from 'react';
import type { CustomSender, SenderName } from '../../features/inbound/types';
import type { Draft } from '../../ui/draft';
import { type Choice, SelectField, TextField } from '../../ui/fields';
import { Columns } from '../parts/layout';
import { textOrNull } from '../typed-values';

export const SENDER_TITLES: Record<SenderName, string> = {
  github: 'GitHub',
  gitlab: 'GitLab',
  sentry: 'Sentry',
  alertmanager: 'Alertmanager',
  grafana: 'Grafana',
  custom: 'Another system',
  hookline: 'Your own program',
};

const PROOFS: Choice<CustomSender['auth']>[] = [
  { value: 'bearer', label: 'A token' },
  { value: 'basic', label: 'Basic authentication' },
  { value: 'hmac', label: 'An HMAC' },
];

const ALGORITHMS: Choice<CustomSender['algorithm']>[] = [
  { value: 'sha256', label: 'SHA-256' },
  { value: 'sha512', label: 'SHA-512' },
  { value: 'sha1', label: 'SHA-1' },
];

type CustomValues = { [Name in keyof CustomSender]: NonNullable<CustomSender[Name]> };

export function customValuesOf(custom: CustomSender | null): CustomValues {
  const { auth = 'bearer', algorithm = 'sha256', header, eventType, externalId } = custom ?? {};
  return { auth, algorithm, header: header ?? '', eventType: eventType ?? '', externalId: externalId ?? '' };
}

export function customOf(sender: SenderName, { auth, algorithm, ...texts }: CustomValues): CustomSender | null {
  if (sender !== 'custom') return null;
  const header = auth === 'basic' ? null : textOrNull(texts.header);
  return { auth, algorithm, header, eventType: textOrNull(texts.eventType), externalId: textOrNull(texts.externalId) };
}

/** A function and not a component, so that the fields claim their errors before the dialog lists the rest. */
export function customFields({ values, field }: Pick<Draft<CustomValues>, 'values' | 'field'>): ReactNode {
  const isHmac = values.auth === 'hmac';
  return (
    <>
      <Columns>
        <SelectField label="It proves itself by" choices={PROOFS} {...field('auth', 'custom.auth')} />
        {values.auth !== 'basic' && (
          <TextField
            label="Header"
            isRequired={isHmac}
            placeholder={isHmac ? 'X-Signature' : 'Authorization'}
            {...field('header', 'custom.header')}
          />
        )}
        {isHmac && <SelectField label="Hash" choices={ALGORITHMS} {...field('algorithm', 'custom.algorithm')} />}
      </Columns>
      <Columns>
        <TextField
          label="Event type"
          isMonospaced
          placeholder="data.event"
          help="Where the request has it. Without this, every request has the type event."
          {...field('eventType', 'custom.eventType')}
        />
        <TextField
          label="Event id"
          isMonospaced
          placeholder="data.id"
          help="Each id runs once. Without this, a request that is sent twice runs twice."
          {...field('externalId', 'custom.externalId')}
        />
      </Columns>
    </>
  );
}
