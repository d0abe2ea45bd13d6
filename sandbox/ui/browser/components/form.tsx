import { ErrorMessage } from '@atlaskit/form/error-message';
import { HelperMessage } from '@atlaskit/form/helper-message';
import { Label as AtlaskitLabel } from '@atlaskit/form/label/default';
import { RequiredAsterisk } from '@atlaskit/form/required-asterisk';
import type { FormProps, LabelProps } from '@forge/react';
import React, { type FormEvent, type ReactNode } from 'react';
import { type Mappings, mapTo } from './mapping';

function Form({ onSubmit, children }: FormProps): ReactNode {
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    void onSubmit();
  };
  return <form onSubmit={submit}>{children}</form>;
}

function Label({ labelFor, ...props }: LabelProps): ReactNode {
  return <AtlaskitLabel {...props} htmlFor={labelFor} />;
}

export const form: Mappings = {
  Form: mapTo(Form, 'onSubmit'),
  Label: mapTo(Label, 'id labelFor testId'),
  ErrorMessage: mapTo(ErrorMessage, 'testId'),
  HelperMessage: mapTo(HelperMessage, 'testId'),
  RequiredAsterisk: mapTo(RequiredAsterisk),
};
