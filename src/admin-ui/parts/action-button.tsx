import { LoadingButton, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog } from '../../ui/dialog';
import { useAction } from '../../ui/use-action';

/** For a row of a table, which has no room for an error: that opens in a dialog. */
export function ActionButton({ label, act }: { label: string; act(): Promise<unknown> }): ReactNode {
  const { run, isRunning, error } = useAction(act);
  const [dismissed, dismiss] = useState<Error>();
  return (
    <>
      <LoadingButton spacing="compact" isLoading={isRunning} onClick={run}>
        {label}
      </LoadingButton>
      {error && error !== dismissed && (
        <Dialog title="That did not work" width="small" onClose={() => dismiss(error)}>
          <Text>{error.message}</Text>
        </Dialog>
      )}
    </>
  );
}
