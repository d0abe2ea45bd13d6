import {
  Box,
  Button,
  Form,
  Inline,
  LoadingButton,
  Modal,
  ModalBody,
  ModalFooter,
  ModalHeader,
  ModalTitle,
  ModalTransition,
  SectionMessage,
  Stack,
  Text,
} from '@forge/react';
import React, { type ReactNode, useRef, useState } from 'react';
import { FocusedList } from './focus';
import { Problem } from './loaded';
import { type Action, useAction } from './use-action';

interface Submit {
  label: string;
  action: Action<unknown>;
  isDanger?: boolean;
  isDisabled?: boolean;
  /** It has fields, and Enter in one submits. Such a dialog must not stand within another form. */
  isForm?: boolean;
}

interface DialogProps {
  title: string;
  width?: 'small' | 'medium' | 'large' | 'x-large';
  onClose(): void;
  /** The button that does what the dialog is for. Without one it only has Close. */
  submit?: Submit;
  /** Only its button closes it, and not Escape or a click beside it. */
  isSticky?: boolean;
  closeLabel?: string;
  /** While it holds, Escape and a click beside the dialog ask first. */
  isUnsaved?(): boolean;
  /** Stays in view above the buttons, however far the content is scrolled. */
  notice?: ReactNode;
  children: ReactNode;
}

/** Open for as long as it is rendered. It cannot be left while it submits: that would hide the outcome, and stop nothing. */
export function Dialog({
  title,
  width = 'medium',
  onClose,
  submit,
  isSticky,
  closeLabel = submit ? 'Cancel' : 'Close',
  isUnsaved,
  notice,
  children,
}: DialogProps): ReactNode {
  const isRunning = submit?.action.isRunning ?? false;
  const focusedList = useRef<string>();
  const [isAsking, setAsking] = useState(false);
  const dismiss = (): void => {
    if (isRunning || isSticky || focusedList.current) return;
    if (isUnsaved?.()) setAsking(!isAsking);
    else onClose();
  };
  const question = isAsking && !isRunning && (
    <SectionMessage appearance="warning">
      <Inline space="space.100" alignBlock="center" shouldWrap>
        <Text>Close without saving?</Text>
        <Button spacing="compact" onClick={() => setAsking(false)}>
          Keep editing
        </Button>
        <Button spacing="compact" onClick={onClose}>
          Discard
        </Button>
      </Inline>
    </SectionMessage>
  );
  const content = (
    <>
      <ModalHeader>
        <ModalTitle>{title}</ModalTitle>
      </ModalHeader>
      <ModalBody>
        <FocusedList.Provider value={focusedList}>
          <Stack space="space.200">{children}</Stack>
        </FocusedList.Provider>
      </ModalBody>
      {(question || notice) && (
        <Box paddingInline="space.300" paddingBlockStart="space.200">
          {question || notice}
        </Box>
      )}
      <ModalFooter>
        <Button appearance={submit ? 'subtle' : 'default'} isDisabled={isRunning} onClick={onClose}>
          {closeLabel}
        </Button>
        {submit && (
          <LoadingButton
            {...(submit.isForm ? { type: 'submit' } : { onClick: submit.action.run })}
            appearance={submit.isDanger ? 'danger' : 'primary'}
            isDisabled={submit.isDisabled}
            isLoading={isRunning}
          >
            {submit.label}
          </LoadingButton>
        )}
      </ModalFooter>
    </>
  );
  return (
    <ModalTransition>
      <Modal width={width} onClose={dismiss}>
        {submit?.isForm ? <Form onSubmit={submit.action.run}>{content}</Form> : content}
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

function ConfirmDialog({ title, confirmLabel, isDanger, onConfirm, onClose, children }: ConfirmProps): ReactNode {
  const action = useAction(() => onConfirm().then(onClose));
  return (
    <Dialog title={title} width="small" onClose={onClose} submit={{ label: confirmLabel, action, isDanger }}>
      {children}
      <Problem error={action.error} />
    </Dialog>
  );
}

type ConfirmButtonProps = Omit<DialogButtonProps, 'children'> & Omit<ConfirmProps, 'onClose'>;

export function ConfirmButton({ label, appearance, isCompact, onClosed, ...dialog }: ConfirmButtonProps): ReactNode {
  return (
    <DialogButton label={label} appearance={appearance} isCompact={isCompact} onClosed={onClosed}>
      {(close) => <ConfirmDialog {...dialog} onClose={close} />}
    </DialogButton>
  );
}
