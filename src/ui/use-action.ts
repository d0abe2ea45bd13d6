import { useRef, useState } from 'react';
import { asCallError, type CallError } from './call';

export interface Action<Result> {
  /** Never rejects. A second click while it runs does nothing. */
  run(): Promise<void>;
  isRunning: boolean;
  result: Result | undefined;
  error: CallError | undefined;
}

/** Something that the user starts, with its progress and outcome. */
export function useAction<Result>(act: () => Promise<Result>): Action<Result> {
  const [state, setState] = useState<{ isRunning: boolean; result?: Result; error?: CallError }>({ isRunning: false });
  const isBusy = useRef(false);
  const run = async (): Promise<void> => {
    if (isBusy.current) return;
    isBusy.current = true;
    setState({ isRunning: true });
    try {
      setState({ isRunning: false, result: await act() });
    } catch (error) {
      setState({ isRunning: false, error: asCallError(error) });
    } finally {
      isBusy.current = false;
    }
  };
  return { run, isRunning: state.isRunning, result: state.result, error: state.error };
}
