import { Box, Tab, TabList, TabPanel, Tabs, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';

const panel = xcss({ width: '100%', minWidth: '0', paddingBlock: 'space.300' });

interface TabBarProps<Name extends string> {
  id: string;
  titles: Record<Name, string>;
  selected: Name;
  onSelect(name: Name): void;
  /** The selected tab's content. The others have none, so they load nothing. */
  children: ReactNode;
}

export function TabBar<Name extends string>({
  id,
  titles,
  selected,
  onSelect,
  children,
}: TabBarProps<Name>): ReactNode {
  const names = Object.keys(titles) as Name[];
  return (
    <Tabs id={id} selected={names.indexOf(selected)} onChange={(index) => onSelect(names[index] ?? selected)}>
      <TabList>
        {names.map((name) => (
          <Tab key={name}>{titles[name]}</Tab>
        ))}
      </TabList>
      {names.map((name) => (
        <TabPanel key={name}>
          <Box xcss={panel}>{name === selected && children}</Box>
        </TabPanel>
      ))}
    </Tabs>
  );
}

/** Tabs that keep their own selection. `panels` are by title. */
export function SubTabs({ id, panels }: { id: string; panels: Record<string, ReactNode> }): ReactNode {
  const titles = Object.keys(panels);
  const [selected, select] = useState(titles[0] ?? '');
  return (
    <TabBar
      id={id}
      titles={Object.fromEntries(titles.map((title) => [title, title]))}
      selected={selected}
      onSelect={select}
    >
      {panels[selected]}
    </TabBar>
  );
}
