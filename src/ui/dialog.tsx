import {
  Button,
  LoadingButton,
  Modal,
  ModalBody,
  ModalFooter,
  ModalHeader,
  ModalTitle,
  ModalTransition,
  Stack,
} from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Problem } from './loaded';
import { useAction } from './use-action';

interface DialogProps {
  title: string;
  width?: 'small' | 'medium' | 'large' | 'x-large';
  onClose(): void;
  /** The button that does what the dialog is for. Without one it only has Close. */
  action?: ReactNode;
  children: ReactNode;
}

/** Open for as long as it is rendered. */
export function Dialog({ title, width = 'medium', onClose, action, children }: DialogProps): ReactNode {
  return (
    <ModalTransition>
      <Modal width={width} onClose={onClose}>
        <ModalHeader>
          <ModalTitle>{title}</ModalTitle>
        </ModalHeader>
        <ModalBody>
          <Stack space="space.200">{children}</Stack>
        </ModalBody>
        <ModalFooter>
          <Button appearance={action ? 'subtle' : 'default'} onClick={onClose}>
            {action ? 'Cancel' : 'Close'}
          </Button>
          {action}
        </ModalFooter>
      </Modal>
    </ModalTransition>
  );
}

interface DialogButtonProps {
  label: string;
  appearance?: 'default' | 'primary' | 'subtle';
  isCompact?: boolean;
  /** Called after the dialog closes, however it does. */
  onClosed?(): void;
  children(close: () => void): ReactNode;
}

/** A button, and the dialog that it opens. */
export function DialogButton({
  label,
  appearance = 'default',
  isCompact,
  onClosed,
  children,
}: DialogButtonProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => {
    setOpen(false);
    onClosed?.();
  };
  return (
    <>
      <Button appearance={appearance} spacing={isCompact ? 'compact' : 'default'} onClick={() => setOpen(true)}>
        {label}
      </Button>
      {isOpen && children(close)}
    </>
  );
}

interface ConfirmProps {
  title: string;
  confirmLabel: string;
  /** It cannot be undone. */
  isDanger?: boolean;
  /** If it throws, the dialog stays open and shows why. */
  onConfirm(): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

export function ConfirmDialog({
  title,
  confirmLabel,
  isDanger,
  onConfirm,
  onClose,
  children,
}: ConfirmProps): ReactNode {
  const { run, isRunning, error } = useAction(() => onConfirm().then(onClose));
  return (
    <Dialog
      title={title}
      width="small"
      onClose={onClose}
      action={
        <LoadingButton appearance={isDanger ? 'danger' : 'primary'} isLoading={isRunning} onClick={run}>
          {confirmLabel}
        </LoadingButton>
      }
    >
      {children}
      <Problem error={error} />
    </Dialog>
  );
}

type ConfirmButtonProps = Omit<DialogButtonProps, 'children' | 'onClosed'> & Omit<ConfirmProps, 'onClose'>;

export function ConfirmButton({ label, appearance, isCompact, ...dialog }: ConfirmButtonProps): ReactNode {
  return (
    <DialogButton label={label} appearance={appearance} isCompact={isCompact}>
      {(close) => <ConfirmDialog {...dialog} onClose={close} />}
    </DialogButton>
  );
}
