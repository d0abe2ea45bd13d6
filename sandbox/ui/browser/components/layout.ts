import Box from '@atlaskit/primitives/box';
import Inline from '@atlaskit/primitives/inline';
import Stack from '@atlaskit/primitives/stack';
import Tab from '@atlaskit/tabs/tab';
import TabList from '@atlaskit/tabs/tab-list';
import TabPanel from '@atlaskit/tabs/tab-panel';
import Tabs from '@atlaskit/tabs/tabs';
import { type Mappings, mapTo } from './mapping';
import { mapStyled } from './styles';

export const layout: Mappings = {
  Box: mapStyled(Box, 'role'),
  Inline: mapTo(Inline, 'alignBlock alignInline grow rowSpace separator shouldWrap space spread testId'),
  Stack: mapTo(Stack, 'alignBlock alignInline grow space spread testId'),
  Tabs: mapTo(Tabs, 'defaultSelected id onChange selected shouldUnmountTabPanelOnChange testId'),
  TabList: mapTo(TabList),
  Tab: mapTo(Tab, 'testId'),
  TabPanel: mapTo(TabPanel, 'testId'),
};
