import { useEffect, useState } from 'react';
import type { Activity } from '../../frame-data';
import { ask } from '../server';

const POLL_MS = 1000;

/** The last answer stays while the sandbox is stopped or restarting. */
export function useActivity(): Activity | undefined {
  const [activity, setActivity] = useState<Activity>();
  useEffect(() => {
    const refresh = (): void => void ask<Activity>('/ui/activity').then(setActivity, () => {});
    const timer = setInterval(refresh, POLL_MS);
    refresh();
    return () => clearInterval(timer);
  }, []);
  return activity;
}
