import { Button, LoadingButton, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { DialogButton } from '../../ui/dialog';
import { DraftDialog, useDraft } from '../../ui/draft';
import { SelectField, TextField } from '../../ui/fields';
import { Problem } from '../../ui/loaded';
import { useAction } from '../../ui/use-action';
import { admin } from '../admin';
import { Card, Fold, Listing, Section } from '../parts/layout';
import { SubTabs } from '../parts/tab-bar';
import { textOrNull } from '../typed-values';

const NODE_SNIPPET = `// npm install standardwebhooks
import { Webhook } from 'standardwebhooks';

const webhook = new Webhook(process.env.WEBHOOK_SECRET);
// Pass the body as it arrived, unparsed. This throws if the request is forged or stale.
const event = webhook.verify(rawBody, request.headers);`;

const PYTHON_SNIPPET = `# pip install standardwebhooks
import os
from standardwebhooks import Webhook

webhook = Webhook(os.environ["WEBHOOK_SECRET"])
# Pass the body as it arrived, unparsed. This raises if the request is forged or stale.
event = webhook.verify(raw_body, request.headers)`;

const HOUR_SECONDS = 3600;
const GRACE_PERIODS = [
  { value: 0, label: 'No time: it has leaked' },
  { value: HOUR_SECONDS, label: '1 hour' },
  { value: 24 * HOUR_SECONDS, label: '24 hours' },
  { value: 7 * 24 * HOUR_SECONDS, label: '7 days' },
];

interface RotateDialogProps {
  /** Gives the new secret. */
  rotate(input: { key: string | null; gracePeriodSeconds: number }): Promise<unknown>;
  onClose(): void;
}

export function RotateDialog({ rotate, onClose }: RotateDialogProps): ReactNode {
  const draft = useDraft({ key: '', gracePeriodSeconds: 24 * HOUR_SECONDS }, (values) =>
    rotate({ ...values, key: textOrNull(values.key) }).then(onClose),
  );
  return (
    <DraftDialog draft={draft} title="Rotate the secret" submitLabel="Rotate" onClose={onClose}>
      <Text>Both secrets work for a while, so the other system can switch without losing a request.</Text>
      <TextField
        label="New secret"
        type="password"
        placeholder="Leave it empty to have one made"
        {...draft.field('key')}
      />
      <SelectField
        label="The old secret keeps working for"
        choices={GRACE_PERIODS}
        {...draft.field('gracePeriodSeconds')}
      />
    </DraftDialog>
  );
}

export function SigningSecret({ id }: { id: string }): ReactNode {
  const [secret, show] = useState<string>();
  const reveal = useAction(() => admin('revealSecret', { id }).then(show));
  const actions = (
    <>
      {secret ? (
        <Button onClick={() => show(undefined)}>Hide</Button>
      ) : (
        <LoadingButton isLoading={reveal.isRunning} onClick={reveal.run}>
          Reveal
        </LoadingButton>
      )}
      <DialogButton label="Rotate">
        {(close) => (
          <RotateDialog rotate={(input) => admin('rotateSecret', { id, ...input }).then(show)} onClose={close} />
        )}
      </DialogButton>
    </>
  );
  return (
    <Card>
      <Section
        isMinor
        title="Signing secret"
        about="With it, the receiver can tell that a request came from this site. Revealing it is recorded."
        actions={actions}
      >
        <Problem error={reveal.error} />
        {secret && <Listing text={secret} language="text" />}
        <Fold title="How a receiver verifies a request">
          <SubTabs
            id="snippets"
            panels={{
              'Node.js': <Listing text={NODE_SNIPPET} language="javascript" />,
              Python: <Listing text={PYTHON_SNIPPET} language="python" />,
            }}
          />
        </Fold>
      </Section>
    </Card>
  );
}
