import type { view } from '@forge/bridge';
import { Text } from '@forge/react';
import React, { type ReactNode, useEffect, useRef, useState } from 'react';
import { Dialog } from '../ui/dialog';
import { UnsavedChecks } from '../ui/unsaved';
import { useAction } from '../ui/use-action';
import { Navigation, type Place } from './navigation';
import { placeAt, urlOf } from './place-url';

interface RouterProps {
  history: Awaited<ReturnType<typeof view.createHistory>>;
  /** `visit` changes whenever the screen is to start afresh. */
  children(visit: number): ReactNode;
}

const screenOf = (place: Place): string => urlOf({ ...place, delivery: undefined });

/** Keeps the place and the browser's address the same, and asks before it leaves a form with unsaved work. */
export function Router({ history, children }: RouterProps): ReactNode {
  const [shown, setShown] = useState(() => ({ place: placeAt(history.location), visit: 0 }));
  const [wanted, setWanted] = useState<Place>();
  const [checks] = useState(() => new Set<() => boolean>());
  const current = useRef(shown);
  /** Jira reports the page's own moves too, and perhaps late. */
  const ownMoves = useRef<string[]>([]);

  const show = (place: Place, isNewScreen: boolean): void => {
    current.current = { place, visit: current.current.visit + Number(isNewScreen) };
    setShown(current.current);
  };
  const record = (place: Place, how: 'push' | 'replace'): void => {
    ownMoves.current.push(urlOf(place));
    history[how](urlOf(place));
  };
  const move = (place: Place, isNewScreen: boolean): void => {
    if (urlOf(place) !== urlOf(current.current.place)) record(place, 'push');
    show(place, isNewScreen);
  };
  const hasUnsaved = (): boolean => [...checks].some((isUnsaved) => isUnsaved());

  useEffect(() => {
    history.listen((location) => {
      const place = placeAt(location);
      const own = ownMoves.current.indexOf(urlOf(place));
      if (own >= 0) return void ownMoves.current.splice(0, own + 1);
      const isNewScreen = screenOf(place) !== screenOf(current.current.place);
      if (!isNewScreen || !hasUnsaved()) return show(place, isNewScreen);
      // Back cannot be refused, only undone.
      record(current.current.place, 'push');
      setWanted(place);
    });
  }, [history]);

  const discard = useAction(async () => {
    if (wanted) move(wanted, true);
    setWanted(undefined);
  });
  const navigation = {
    place: shown.place,
    go: (place: Place): void => (hasUnsaved() ? setWanted(place) : move(place, true)),
    showDelivery: (delivery?: string): void => move({ ...current.current.place, delivery }, false),
    amend(place: Place): void {
      record(place, 'replace');
      show(place, false);
    },
  };
  return (
    <Navigation.Provider value={navigation}>
      <UnsavedChecks.Provider value={checks}>{children(shown.visit)}</UnsavedChecks.Provider>
      {wanted && (
        <Dialog
          title="Leave without saving?"
          width="small"
          closeLabel="Keep editing"
          onClose={() => setWanted(undefined)}
          submit={{ label: 'Discard', action: discard, isDanger: true }}
        >
          <Text>What you have entered here will be lost.</Text>
        </Dialog>
      )}
    </Navigation.Provider>
  );
}
