import ModalBody from '@atlaskit/modal-dialog/modal-body';
import Modal from '@atlaskit/modal-dialog/modal-dialog';
import ModalFooter from '@atlaskit/modal-dialog/modal-footer';
import ModalHeader from '@atlaskit/modal-dialog/modal-header';
import ModalTitle from '@atlaskit/modal-dialog/modal-title';
import ModalTransition from '@atlaskit/modal-dialog/modal-transition';
import { type Mappings, mapTo } from './mapping';

export const overlays: Mappings = {
  Modal: mapTo(Modal, 'autoFocus height label onClose shouldScrollInViewport testId width'),
  ModalBody: mapTo(ModalBody, 'hasInlinePadding testId'),
  ModalFooter: mapTo(ModalFooter, 'testId'),
  ModalHeader: mapTo(ModalHeader, 'testId'),
  ModalTitle: mapTo(ModalTitle, 'appearance isMultiline testId'),
  ModalTransition: mapTo(ModalTransition),
};
