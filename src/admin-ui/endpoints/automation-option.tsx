import React, { type ReactNode } from 'react';
import { CheckField } from '../../ui/fields';
import type { EndpointDraft } from './endpoint-values';
import { OptionGroup } from './option-group';

export function AutomationOption({ draft: { field, values } }: { draft: EndpointDraft }): ReactNode {
  const fields = { automation: field('automation', 'options.automation') };
  return (
    <OptionGroup
      title="Jira Automation"
      settings={[values.automation && 'Rules may send here']}
      otherwise="Rules may not send here"
      fields={fields}
    >
      <CheckField
        label="Allow Automation rules to send to this endpoint"
        help="Any project admin can then choose it in the action Send with Hookline. The endpoint's events and filters do not apply to what a rule sends, but issues with a security level can still be withheld."
        {...fields.automation}
      />
    </OptionGroup>
  );
}
