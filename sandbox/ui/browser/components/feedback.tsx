import Heading from '@atlaskit/heading/heading';
import ProgressBar from '@atlaskit/progress-bar/progress-bar';
import SectionMessage from '@atlaskit/section-message/message';
import Spinner from '@atlaskit/spinner/spinner';
import type { EmptyStateProps } from '@forge/react';
import React, { type ReactNode } from 'react';
import { type Mappings, mapTo } from './mapping';

function EmptyState(props: EmptyStateProps): ReactNode {
  return (
    <div className="empty-state" data-width={props.width} data-testid={props.testId}>
      <Heading size="medium" as={`h${props.headingLevel ?? 4}` as 'h4'}>
        {props.header}
      </Heading>
      {props.description && <div>{props.description}</div>}
      <div className="row">
        {props.secondaryAction}
        {props.primaryAction}
      </div>
      {props.tertiaryAction}
    </div>
  );
}

export const feedback: Mappings = {
  EmptyState: mapTo(
    EmptyState,
    'description header headingLevel primaryAction secondaryAction tertiaryAction testId width',
  ),
  ProgressBar: mapTo(ProgressBar, 'appearance ariaLabel isIndeterminate testId value'),
  SectionMessage: mapTo(SectionMessage, 'appearance testId title'),
  Spinner: mapTo(Spinner, 'appearance delay label size testId'),
};
