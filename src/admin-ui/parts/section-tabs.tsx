import React, { type ReactNode } from 'react';
import { TabBar } from '../../ui/tab-bar';
import { useNavigation } from '../navigation';

const sectionOf = (title: string): string => title.toLowerCase().replaceAll(' ', '-');

/** The tabs within a tab, each with an address made from its title. `panels` are by title. */
export function SectionTabs({
  tab,
  panels,
}: {
  tab: 'settings' | 'inbound';
  panels: Record<string, ReactNode>;
}): ReactNode {
  const { place, go } = useNavigation();
  const titles = Object.keys(panels);
  const selected = titles.find((title) => place.tab === tab && sectionOf(title) === place.section) ?? titles[0] ?? '';
  return (
    <TabBar
      id={tab}
      titles={Object.fromEntries(titles.map((title) => [title, title]))}
      selected={selected}
      onSelect={(title) => go({ tab, section: sectionOf(title) })}
    >
      {panels[selected]}
    </TabBar>
  );
}
