// UI Kit gives no way to move the focus or to see a key, so both are worked out from what fields report.
import { createContext, type MutableRefObject, useContext, useEffect, useId } from 'react';

/** In a form that takes the focus as it opens: the field that has it. */
export const FirstField = createContext<MutableRefObject<string | undefined> | undefined>(undefined);

export function useIsFirstField(): boolean {
  const [first, id] = [useContext(FirstField), useId()];
  if (first) first.current ??= id;
  return first?.current === id;
}

/** In a dialog: the list that has the focus. Escape is then meant for the list. */
export const FocusedList = createContext<MutableRefObject<string | undefined> | undefined>(undefined);

export function useListFocus(): { onFocus(): void; onBlur(): void } {
  const [focused, id] = [useContext(FocusedList), useId()];
  useEffect(() => onBlur, []);
  function onBlur(): void {
    if (focused?.current === id) focused.current = undefined;
  }
  return {
    onBlur,
    onFocus() {
      if (focused) focused.current = id;
    },
  };
}
