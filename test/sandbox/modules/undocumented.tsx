import { view } from '@forge/bridge';
import ForgeReconciler, { Box, Button, EmptyState, Text, xcss } from '@forge/react';
import React from 'react';

const Own = () => <Text>Own</Text>;

ForgeReconciler.render(
  <Box xcss={xcss({ cursor: 'pointer' })}>
    <div>Plain HTML</div>
    <Text title="Undocumented">Still drawn</Text>
    <EmptyState header="Empty" primaryAction={<Own />} />
    <Button onClick={() => view.close().catch(() => {})}>Call the bridge</Button>
  </Box>,
);
