import React from 'react';
import { createRoot } from 'react-dom/client';
import type { SiteView } from '../frame-data';
import { Frame } from './frame/frame';
import { ask } from './server';
import { SiteContext } from './site';
import './frame/frame.css';
import './components/plain.css';

async function start(): Promise<void> {
  const site = await ask<SiteView>('/ui/site');
  createRoot(document.getElementById('root') as HTMLElement).render(
    <SiteContext.Provider value={site}>
      <Frame />
    </SiteContext.Provider>,
  );
}

void start();
