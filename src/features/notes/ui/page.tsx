import { view } from '@forge/bridge';
import ForgeReconciler, { Box, Button, Stack, xcss } from '@forge/react';
import React, { type ReactNode, useEffect, useState } from 'react';
import { Loaded } from '../../../ui/loaded';
import { useLoaded } from '../../../ui/use-loaded';
import { Overview } from './overview';
import { Reader } from './reader';

type History = Awaited<ReturnType<typeof view.createHistory>>;

const readable = xcss({ width: '100%', maxWidth: '720px' });

function Page(): ReactNode {
  return <Loaded state={useLoaded(view.createHistory)}>{(history) => <Routes history={history} />}</Loaded>;
}

function Routes({ history }: { history: History }): ReactNode {
  const [path, setPath] = useState(history.location.pathname);
  useEffect(() => {
    history.listen(({ pathname }) => setPath(pathname));
  }, [history]);
  const [, id] = /^\/view\/([^/]+)/.exec(path) ?? [];
  if (!id) return <Overview />;
  return (
    <Stack space="space.300" alignInline="start">
      <Box xcss={readable}>
        <Reader key={id} id={id} />
      </Box>
      <Button onClick={() => history.push('/')}>All my notes</Button>
    </Stack>
  );
}

ForgeReconciler.render(<Page />);
