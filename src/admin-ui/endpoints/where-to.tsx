import { Button, Inline, Stack } from '@forge/react';
import React, { type ReactNode } from 'react';
import { TextField } from '../../ui/fields';
import { Section } from '../parts/layout';
import { chatAt, DESTINATIONS, type Destination, destinationOf } from './destinations';
import type { EndpointDraft } from './endpoint-values';

export function WhereTo({ draft: { field, values, set } }: { draft: EndpointDraft }): ReactNode {
  const [chosen, recognised] = [destinationOf(values), chatAt(values.url)];
  const hasOwnBody = values.body === 'own' || values.body.startsWith('shared:');
  const choose = ({ body, format }: Destination): void => set({ body, format, bodyType: 'json' });
  const changeUrl = (url: string): void => {
    const chat = chatAt(url);
    set({ url });
    if (chat && chat !== recognised && !hasOwnBody) choose(chat);
  };
  const isAtOdds = recognised && recognised !== chosen && !hasOwnBody;
  return (
    <Section isMinor title="Where to?">
      <Stack space="space.150">
        <Inline space="space.100" shouldWrap>
          {DESTINATIONS.map((one) => (
            <Button key={one.title} isSelected={one === chosen} onClick={() => one === chosen || choose(one)}>
              {one === chosen ? `✓ ${one.title}` : one.title}
            </Button>
          ))}
        </Inline>
        <TextField
          label="URL"
          isRequired
          placeholder={chosen.placeholder}
          help={chosen.help}
          warning={
            isAtOdds
              ? `This looks like a URL of ${recognised.title}, which takes only its own kind of message.`
              : undefined
          }
          {...field('url')}
          onChange={changeUrl}
        />
        <TextField
          label="Name"
          help="How it appears on these pages. Without one, the URL's host is shown."
          {...field('description')}
        />
      </Stack>
    </Section>
  );
}
