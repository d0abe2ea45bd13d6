import AppProvider, { useColorMode, useSetColorMode } from '@atlaskit/app-provider';
import React from 'react';
import { PREFERENCES } from '../../frame-data';

const modeOf = (theme: string | null): 'light' | 'dark' => (theme === 'dark' ? 'dark' : 'light');

/** The provider themes the whole document. The app stays outside it, or an open dialog would keep its old theme. */
export function ThemeSwitch(): React.JSX.Element {
  return (
    <AppProvider defaultColorMode={modeOf(localStorage.getItem(PREFERENCES.theme))}>
      <ThemeSelect />
    </AppProvider>
  );
}

function ThemeSelect(): React.JSX.Element {
  const setColorMode = useSetColorMode();
  const switchTo = (theme: string): void => {
    localStorage.setItem(PREFERENCES.theme, theme);
    setColorMode(modeOf(theme));
  };
  return (
    <select id="theme" aria-label="Theme" value={useColorMode()} onChange={({ target }) => switchTo(target.value)}>
      <option value="light" label="Light" />
      <option value="dark" label="Dark" />
    </select>
  );
}
