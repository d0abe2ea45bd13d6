import { Lozenge } from '@forge/react';
import React, { type ReactNode } from 'react';

const APPEARANCES: Record<string, 'success' | 'removed' | 'moved' | 'inprogress' | 'new'> = {
  delivered: 'success',
  succeeded: 'success',
  healthy: 'success',
  passed: 'success',
  complete: 'success',
  completed: 'success',
  on: 'success',
  sent: 'success',
  imported: 'success',
  refused: 'removed',
  create: 'new',
  update: 'inprogress',
  failed: 'removed',
  failing: 'removed',
  disabled: 'removed',
  expired: 'removed',
  retrying: 'moved',
  unsent: 'removed',
  paused: 'moved',
  interrupted: 'moved',
  'needs approval': 'moved',
  waiting: 'inprogress',
  queued: 'inprogress',
  running: 'inprogress',
  coalesced: 'new',
};

/** One word has one colour on every screen. */
export function Status({ is }: { is: string }): ReactNode {
  return (
    <Lozenge appearance={APPEARANCES[is] ?? 'default'}>
      {is.charAt(0).toUpperCase() + is.slice(1).replaceAll('_', ' ')}
    </Lozenge>
  );
}
