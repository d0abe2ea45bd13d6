import { view } from '@forge/bridge';
import ForgeReconciler from '@forge/react';
import React, { type ReactNode } from 'react';
import { KeptDrafts } from '../ui/kept-draft';
import { Loaded } from '../ui/loaded';
import { TabBar } from '../ui/tab-bar';
import { useLoaded } from '../ui/use-loaded';
import { Catalog } from './catalog';
import { Deliveries } from './deliveries/deliveries';
import { DeliveryDialog } from './deliveries/delivery-dialog';
import { IssueTrace } from './deliveries/issue-trace';
import { createDraftStore } from './draft-store';
import { Endpoints } from './endpoints/endpoints';
import { Inbound } from './inbound/inbound';
import { type Place, useNavigation } from './navigation';
import { Overview } from './overview/overview';
import { QuotaBanner } from './quota-banner';
import { Router } from './router';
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
  deliveries: ({ filter }) => <Deliveries filter={filter} />,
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

function Tabs({ visit }: { visit: number }): ReactNode {
  const { place, go, showDelivery } = useNavigation();
  // Tabs within a tab stay as they are, so that the one that was chosen keeps the focus.
  const key = place.tab === 'settings' || place.tab === 'inbound' ? place.tab : visit;
  return (
    <>
      <QuotaBanner />
      <TabBar id="admin" titles={TITLES} selected={place.tab} onSelect={(tab) => go({ tab } as Place)}>
        <Screen key={key} place={place} />
      </TabBar>
      {place.delivery && <DeliveryDialog id={place.delivery} onOpen={showDelivery} onClose={() => showDelivery()} />}
    </>
  );
}

function AdminPage(): ReactNode {
  return (
    <Loaded state={useLoaded(view.createHistory)}>
      {(history) => <Router history={history}>{(visit) => <Tabs visit={visit} />}</Router>}
    </Loaded>
  );
}

ForgeReconciler.render(
  <KeptDrafts.Provider value={createDraftStore()}>
    <AdminPage />
  </KeptDrafts.Provider>,
);
