import React, { type ReactNode } from 'react';
import type { EndpointOptions } from '../../model/endpoint';
import { CheckField, type Choice, SelectField, TextField } from '../../ui/fields';
import { Columns } from '../parts/layout';
import { PairsField } from '../parts/pairs-field';
import type { EndpointDraft, Values } from './endpoint-values';
import { OptionGroup } from './option-group';

const AUTH_TYPES: Choice<Values['authType']>[] = [
  { value: 'none', label: 'None' },
  { value: 'bearer', label: 'Bearer token' },
  { value: 'basic', label: 'User name and password' },
  { value: 'oauth2', label: 'OAuth 2 client credentials' },
];

const CREDENTIAL_PLACES: Choice<Values['credentialsIn']>[] = [
  { value: 'header', label: 'In a header' },
  { value: 'body', label: 'In the body' },
];

const KEPT = 'Stored. Type to replace it.';

export function AuthOptions({
  draft: { field, values },
  stored,
}: {
  draft: EndpointDraft;
  stored: EndpointOptions;
}): ReactNode {
  const fields = {
    token: field('token', 'options.auth.token'),
    username: field('username', 'options.auth.username'),
    password: field('password', 'options.auth.password'),
    tokenUrl: field('tokenUrl', 'options.auth.tokenUrl'),
    clientId: field('clientId', 'options.auth.clientId'),
    clientSecret: field('clientSecret', 'options.auth.clientSecret'),
    scope: field('scope', 'options.auth.scope'),
    audience: field('audience', 'options.auth.audience'),
    parameters: field('tokenParameters', 'options.auth.parameters'),
    header: field('signatureHeader', 'options.bodySignature.header'),
    secret: field('signatureSecret', 'options.bodySignature.secret'),
  };
  const { authType, signatureHeader } = values;
  const placeholder = stored.auth?.type === authType ? KEPT : undefined;
  const hasMoved = stored.auth?.type === 'oauth2' && stored.auth.tokenUrl !== values.tokenUrl.trim();
  const settings = [
    authType !== 'none' && (AUTH_TYPES.find(({ value }) => value === authType)?.label ?? ''),
    signatureHeader && `Also signed in ${signatureHeader}`,
  ];
  return (
    <OptionGroup
      title="Authentication"
      settings={settings}
      otherwise="Signed with the endpoint's secret"
      fields={fields}
    >
      <SelectField
        label="Credentials"
        help="Every request is signed. Add credentials if the receiver asks for them."
        choices={AUTH_TYPES}
        {...field('authType')}
      />
      {authType === 'bearer' && <TextField label="Token" type="password" placeholder={placeholder} {...fields.token} />}
      {authType === 'basic' && (
        <Columns>
          <TextField label="User name" placeholder={placeholder} {...fields.username} />
          <TextField label="Password" type="password" placeholder={placeholder} {...fields.password} />
        </Columns>
      )}
      {authType === 'oauth2' && (
        <>
          <TextField label="Token URL" isRequired {...fields.tokenUrl} />
          <Columns>
            <TextField label="Client id" isRequired {...fields.clientId} />
            <TextField
              label="Client secret"
              type="password"
              placeholder={hasMoved ? 'Type it again for the new token URL.' : placeholder}
              {...fields.clientSecret}
            />
          </Columns>
          <Columns>
            <TextField label="Scope" {...fields.scope} />
            <TextField label="Audience" {...fields.audience} />
            <SelectField label="Send the id and secret" choices={CREDENTIAL_PLACES} {...field('credentialsIn')} />
          </Columns>
          <PairsField
            title="More token parameters"
            help="For a token server that wants more, such as resource. They are not kept secret."
            nameLabel="Token parameter"
            valueLabel="Parameter's value"
            addLabel="Add token parameter"
            {...fields.parameters}
          />
        </>
      )}
      <TextField
        label="Header for a second signature"
        placeholder="X-Hub-Signature-256"
        help="For receivers that check a sha256=… signature of the body. Leave it empty for none."
        {...fields.header}
      />
      {signatureHeader && (
        <CheckField label="Sign it with a secret that the receiver already has" {...field('signsWithOwnSecret')} />
      )}
      {signatureHeader && values.signsWithOwnSecret && (
        <TextField
          label="That secret"
          type="password"
          placeholder={stored.bodySignature?.hasOwnSecret ? KEPT : undefined}
          {...fields.secret}
        />
      )}
    </OptionGroup>
  );
}
