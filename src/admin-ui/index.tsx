import ForgeReconciler from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { TabBar } from '../ui/tab-bar';
import { Catalog } from './catalog';
import { Deliveries } from './deliveries/deliveries';
import { IssueTrace } from './deliveries/issue-trace';
import { Endpoints } from './endpoints/endpoints';
import { Inbound } from './inbound/inbound';
import { Navigation, type Place } from './navigation';
import { Overview } from './overview/overview';
import { Schedules } from './schedules/schedules';
import { Settings } from './settings/settings';
import { SharedTransforms } from './transforms/shared-transforms';

const TITLES: Record<Place['tab'], string> = {
  overview: 'Overview',
  endpoints: 'Endpoints',
  deliveries: 'Deliveries',
  trace: 'Why was nothing sent?',
  transforms: 'Transforms',
  schedules: 'Schedules',
  inbound: 'Inbound',
  catalog: 'Event catalog',
  settings: 'Settings',
};

const SCREENS: { [Tab in Place['tab']]: (place: Place & { tab: Tab }) => ReactNode } = {
  overview: () => <Overview />,
  endpoints: (place) => <Endpoints place={place} />,
  deliveries: ({ filter }) => <Deliveries initial={filter} />,
  trace: ({ issueKey }) => <IssueTrace initial={issueKey} />,
  transforms: () => <SharedTransforms />,
  schedules: () => <Schedules />,
  inbound: () => <Inbound />,
  catalog: () => <Catalog />,
  settings: () => <Settings />,
};

function Screen<Tab extends Place['tab']>({ place }: { place: Place & { tab: Tab } }): ReactNode {
  return SCREENS[place.tab as Tab](place);
}

function AdminPage(): ReactNode {
  const [{ place, visit }, setVisit] = useState<{ place: Place; visit: number }>({
    place: { tab: 'overview' },
    visit: 0,
  });
  const go = (next: Place): void => setVisit((last) => ({ place: next, visit: last.visit + 1 }));
  return (
    <Navigation.Provider value={go}>
      <TabBar id="admin" titles={TITLES} selected={place.tab} onSelect={(tab) => go({ tab } as Place)}>
        <Screen key={visit} place={place} />
      </TabBar>
    </Navigation.Provider>
  );
}

ForgeReconciler.render(<AdminPage />);
