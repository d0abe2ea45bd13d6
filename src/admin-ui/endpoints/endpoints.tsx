import React, { type ReactNode } from 'react';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import type { Place } from '../navigation';
import { EndpointForm } from './endpoint-form';
import { EndpointList } from './endpoint-list';
import { EndpointPage } from './endpoint-page';

function OneEndpoint({ id, view }: { id: string; view: 'show' | 'edit' }): ReactNode {
  const state = useLoaded(() => admin('getEndpoint', { id }), id);
  return (
    <Loaded state={state}>
      {(endpoint) =>
        view === 'edit' ? (
          <EndpointForm endpoint={endpoint} />
        ) : (
          <EndpointPage endpoint={endpoint} onChange={state.reload} />
        )
      }
    </Loaded>
  );
}

export function Endpoints({ place }: { place: Extract<Place, { tab: 'endpoints' }> }): ReactNode {
  if (place.view === undefined) return <EndpointList />;
  return place.view === 'new' ? <EndpointForm /> : <OneEndpoint id={place.id} view={place.view} />;
}
