import React, { type ReactNode } from 'react';
import { SectionTabs } from '../parts/section-tabs';
import { Actions } from './actions';
import { Sources } from './sources';

export function Inbound(): ReactNode {
  return <SectionTabs tab="inbound" panels={{ Sources: <Sources />, Actions: <Actions /> }} />;
}
