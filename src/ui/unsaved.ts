import { createContext, useContext, useEffect, useRef } from 'react';

/** For each form on the page, a way to ask whether leaving it would lose something typed. */
export const UnsavedChecks = createContext<Set<() => boolean> | undefined>(undefined);

export function useUnsavedCheck(isUnsaved: () => boolean): void {
  const checks = useContext(UnsavedChecks);
  const latest = useRef(isUnsaved);
  latest.current = isUnsaved;
  useEffect(() => {
    const check = (): boolean => latest.current();
    checks?.add(check);
    return () => void checks?.delete(check);
  }, [checks]);
}
