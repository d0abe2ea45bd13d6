import React, { type ReactNode } from 'react';
import { SubTabs } from '../../ui/tab-bar';
import { Actions } from './actions';
import { Sources } from './sources';

export function Inbound(): ReactNode {
  return <SubTabs id="inbound" panels={{ Sources: <Sources />, Actions: <Actions /> }} />;
}
