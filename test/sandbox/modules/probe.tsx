import { invoke, view } from '@forge/bridge';
import ForgeReconciler, { Button, Label, Stack, Text, Textfield, useProductContext } from '@forge/react';
import React, { useEffect, useState } from 'react';

function Probe() {
  const context = useProductContext();
  const [event, setEvent] = useState();
  const [failure, setFailure] = useState('');
  const [history, setHistory] = useState();
  const [path, setPath] = useState('');
  useEffect(() => {
    invoke('anything', { text: 'x'.repeat(600_000) }).catch((error) =>
      setFailure(`${error instanceof Error}: ${error.message}`),
    );
    view.createHistory().then((created) => {
      setHistory(created);
      setPath(created.location.pathname);
      created.listen(({ pathname }) => setPath(pathname));
    });
  }, []);
  return (
    <Stack>
      <Label labelFor="name">Name</Label>
      <Textfield id="name" value={event?.target.value ?? ''} onChange={setEvent} />
      <Text testId="event">{JSON.stringify(event)}</Text>
      <Text>{`${context?.accountId} in ${context?.theme.colorMode} at ${path}`}</Text>
      <Text>{failure}</Text>
      <Button onClick={() => history.push('/next')}>Next</Button>
    </Stack>
  );
}

ForgeReconciler.render(<Probe />);
