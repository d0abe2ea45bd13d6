import { useEffect, useRef, useState } from 'react';
import { asCallError, type CallError } from './call';

export interface Loading<Value> {
  /** Stays while a reload is under way, and when one ends in a fault, so that what is open on the screen stays too. */
  value: Value | undefined;
  error: CallError | undefined;
  reload(): void;
}

interface Outcome<Value> {
  asked: string;
  round: number;
  value?: Value;
  error?: CallError;
}

/** Each call is billed, so what takes long is asked about less and less often. */
const POLL_MS = { least: 500, most: 30_000, shareOfWait: 0.25 };

/**
 * Loads when first shown, and again whenever `inputs` (plain data) change; a late answer to an earlier question is
 * dropped. While `isUnderWay` holds for the value, it is loaded again.
 */
export function useLoaded<Value>(
  load: () => Promise<Value>,
  inputs: unknown = null,
  isUnderWay?: (value: Value) => boolean,
): Loading<Value> {
  const asked = JSON.stringify(inputs);
  const [round, setRound] = useState(0);
  const [outcome, setOutcome] = useState<Outcome<Value>>();
  const latest = useRef({ load, isUnderWay });
  latest.current = { load, isUnderWay };

  const waiting = useRef<{ asked: string; since: number }>();

  useEffect(() => {
    if (waiting.current?.asked !== asked) waiting.current = { asked, since: Date.now() };
    const pause = Math.max(POLL_MS.least, (Date.now() - waiting.current.since) * POLL_MS.shareOfWait);
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    latest.current.load().then(
      (value) => {
        if (!isWanted) return;
        setOutcome({ asked, round, value });
        if (latest.current.isUnderWay?.(value))
          timer = setTimeout(() => setRound(round + 1), Math.min(pause, POLL_MS.most));
      },
      (thrown) => {
        if (!isWanted) return;
        const error = asCallError(thrown);
        setOutcome((last) => ({
          asked,
          round,
          error,
          value: error.kind === 'fault' && last?.asked === asked ? last.value : undefined,
        }));
      },
    );
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [asked, round]);

  const current = outcome?.asked === asked ? outcome : undefined;
  const isLoading = current?.round !== round;
  return {
    value: current?.value,
    error: isLoading ? undefined : current?.error,
    reload() {
      waiting.current = undefined;
      setRound((last) => last + 1);
    },
  };
}
