import { Button, LoadingButton, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Copyable } from '../../ui/copyable';
import { DialogButton } from '../../ui/dialog';
import { Problem } from '../../ui/loaded';
import { SubTabs } from '../../ui/tab-bar';
import { useAction } from '../../ui/use-action';
import { admin } from '../admin';
import { Card, Fold, Listing, Section } from '../parts/layout';
import { RotateDialog } from '../parts/rotate-dialog';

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
          <RotateDialog
            offersKeyPair
            rotate={(input) => admin('rotateSecret', { id, ...input }).then(show)}
            onClose={close}
          />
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
        {secret?.startsWith('whpk_') && (
          <Text>
            This is an Ed25519 public key. The receiver checks the v1a signature with it, which the code below cannot.
          </Text>
        )}
        {secret && <Copyable text={secret} copyLabel="Copy secret" />}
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
