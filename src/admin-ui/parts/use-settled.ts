import { useEffect, useState } from 'react';

const TYPING_PAUSE_MS = 400;

/** Follows plain data once typing has paused. */
export function useSettled<Value extends object>(value: Value): Value {
  const text = JSON.stringify(value);
  const [settled, settle] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => settle(text), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return JSON.parse(settled) as Value;
}
