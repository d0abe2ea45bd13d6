import { createContext, useContext } from 'react';
import type { Input } from './admin';

/** A tab, and what it shows first. */
export type Place =
  | { tab: 'endpoints'; view: 'new' }
  | { tab: 'endpoints'; view: 'show' | 'edit'; id: string }
  | { tab: 'endpoints'; view?: undefined }
  | { tab: 'deliveries'; filter?: Input<'exportDeliveries'> }
  | { tab: 'trace'; issueKey?: string }
  | { tab: 'overview' | 'transforms' | 'schedules' | 'inbound' | 'catalog' | 'settings' };

export const Navigation = createContext<(place: Place) => void>(() => {});

export function useGo(): (place: Place) => void {
  return useContext(Navigation);
}
