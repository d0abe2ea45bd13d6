import ButtonGroup from '@atlaskit/button/button-group';
import Button from '@atlaskit/button/default/button';
import Pressable from '@atlaskit/primitives/pressable';
import { type Mappings, mapTo } from './mapping';
import { mapStyled } from './styles';

const BUTTON =
  'appearance autoFocus isDisabled isSelected onBlur onClick onFocus shouldFitContainer spacing testId type';

export const buttons: Mappings = {
  Button: mapTo(Button, BUTTON),
  LoadingButton: mapTo(Button, `${BUTTON} isLoading`),
  ButtonGroup: mapTo(ButtonGroup, 'label testId titleId'),
  Pressable: mapStyled(Pressable, 'isDisabled onClick'),
};
