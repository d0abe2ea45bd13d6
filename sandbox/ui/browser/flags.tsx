import Button from '@atlaskit/button/default/button';
import SectionMessage from '@atlaskit/section-message/message';
import React from 'react';
import { Store, useStore } from './store';

const AUTO_DISMISS_MS = 8000;

export interface Flag {
  id: string | number;
  type: 'info' | 'success' | 'warning' | 'error';
  title?: string;
  description?: string;
  isAutoDismiss?: boolean;
  actions?: { text: string; onClick(): void }[];
}

const flags = new Store<Flag[]>([]);

export function showFlag(flag: Flag): void {
  flags.set([...flags.value.filter(({ id }) => id !== flag.id), flag]);
  if (flag.isAutoDismiss) setTimeout(() => flags.set(flags.value.filter((shown) => shown !== flag)), AUTO_DISMISS_MS);
}

export function closeFlag(flag: Pick<Flag, 'id'>): void {
  flags.set(flags.value.filter(({ id }) => id !== flag.id));
}

export function Flags(): React.JSX.Element {
  return (
    <div className="flags" role="status">
      {useStore(flags).map((flag) => (
        <SectionMessage key={flag.id} title={flag.title} appearance={flag.type === 'info' ? 'information' : flag.type}>
          {flag.description && <p>{flag.description}</p>}
          {[...(flag.actions ?? []), { text: 'Dismiss', onClick: () => closeFlag(flag) }].map(({ text, onClick }) => (
            <Button key={text} appearance="subtle" spacing="compact" onClick={() => onClick()}>
              {text}
            </Button>
          ))}
        </SectionMessage>
      ))}
    </div>
  );
}
