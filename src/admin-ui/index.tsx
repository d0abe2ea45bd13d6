import { invoke } from '@forge/bridge';
import ForgeReconciler, { Button, CodeBlock, Inline, SectionMessage, Stack, Text } from '@forge/react';
import React, { useState } from 'react';
import type { Answer } from '../platform/resolver';

function ApiKeyPage(): React.JSX.Element {
  const [answer, setAnswer] = useState<Answer<{ key: string; apiUrl: string }>>();
  const create = async (): Promise<void> =>
    setAnswer((await invoke('createApiKey', { name: 'Admin page' })) as typeof answer);
  return (
    <Stack space="space.200">
      <Text>Hookline is set up through its REST API. A key is shown once.</Text>
      <Inline>
        <Button onClick={create}>Create an API key</Button>
      </Inline>
      {answer?.ok && <CodeBlock language="text" text={`${answer.value.apiUrl}\n${answer.value.key}`} />}
      {answer?.ok === false && (
        <SectionMessage appearance="error">
          <Text>{answer.error.message}</Text>
        </SectionMessage>
      )}
    </Stack>
  );
}

ForgeReconciler.render(<ApiKeyPage />);
