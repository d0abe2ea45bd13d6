import { createContext, useContext, useEffect, useRef } from 'react';
import type { Input } from './admin';

/** A tab and what it shows, with the delivery that is open over it. */
export type Place = Screen & { delivery?: string };

type Screen =
  | { tab: 'endpoints'; view: 'new' }
  | { tab: 'endpoints'; view: 'show' | 'edit'; id: string }
  | { tab: 'endpoints'; view?: undefined }
  | { tab: 'deliveries'; filter?: Input<'exportDeliveries'> }
  | { tab: 'trace'; issueKey?: string }
  | { tab: 'settings' | 'inbound'; section?: string }
  | { tab: 'overview' | 'transforms' | 'schedules' | 'catalog' };

interface Navigator {
  place: Place;
  /** Asks first if a form has unsaved work. */
  go(place: Place): void;
  /** Opens a delivery over the screen, or closes it. */
  showDelivery(id?: string): void;
  /** Puts what the screen now shows in the address, with no step for Back. */
  amend(place: Place): void;
}

export const Navigation = createContext<Navigator>({
  place: { tab: 'overview' },
  go() {},
  showDelivery() {},
  amend() {},
});

export function useNavigation(): Navigator {
  return useContext(Navigation);
}

export function useGo(): (place: Place) => void {
  return useNavigation().go;
}

/** Gives the way to open a delivery. `onClosed` is called as it closes, since it may have been replayed. */
export function useOpenDelivery(onClosed: () => void): (id: string) => void {
  const { place, showDelivery } = useNavigation();
  const wasOpen = useRef(false);
  useEffect(() => {
    if (wasOpen.current && !place.delivery) onClosed();
    wasOpen.current = place.delivery !== undefined;
  });
  return showDelivery;
}

/** Keeps the address up with a screen that holds its own state. */
export function useAmendment(screen: Screen): void {
  const { amend } = useNavigation();
  const last = useRef(JSON.stringify(screen));
  useEffect(() => {
    if (last.current !== JSON.stringify(screen)) amend(screen);
    last.current = JSON.stringify(screen);
  });
}
