import AppProvider from '@atlaskit/app-provider';
import React from 'react';
import { createRoot } from 'react-dom/client';
import { PREFERENCES, type SiteView } from '../frame-data';
import { Frame } from './frame/frame';
import { ask } from './server';
import { SiteContext } from './site';
import './frame/frame.css';
import './components/plain.css';

const THEMES = { light: 'light', dark: 'dark', spacing: 'spacing', typography: 'typography', shape: 'shape' } as const;

async function start(): Promise<void> {
  const site = await ask<SiteView>('/ui/site');
  const colorMode = localStorage.getItem(PREFERENCES.theme) === 'dark' ? 'dark' : 'light';
  createRoot(document.getElementById('root') as HTMLElement).render(
    <AppProvider defaultColorMode={colorMode} defaultTheme={THEMES}>
      <SiteContext.Provider value={site}>
        <Frame />
      </SiteContext.Provider>
    </AppProvider>,
  );
}

void start();
