import Heading from '@atlaskit/heading/heading';
import React from 'react';
import { ModuleView } from '../module-view';
import { useSite } from '../site';
import { RuleRunner } from './rule-runner';
import { useActivity } from './use-activity';

export function isAt(path: string): boolean {
  return `${location.pathname}/`.startsWith(`${path}/`);
}

/** The module that Jira would show at this address. */
export function JiraPage({ accountId }: { accountId: string }): React.JSX.Element {
  const site = useSite();
  const module = site.modules.find(({ path }) => isAt(path));
  if (!module) return <p>The app has no module at this address.</p>;
  const isPanel = module.type === 'jira:issuePanel';
  const isAction = module.type === 'action';
  const issue = isPanel ? location.pathname.split('/')[2] : undefined;
  if (isPanel && !issue) return <IssueList />;
  return (
    <div className={isPanel || isAction ? 'page narrow' : 'page'}>
      <Heading size="large">{issue ?? module.title}</Heading>
      {isPanel && <Heading size="small">{module.title}</Heading>}
      <ModuleView module={module} accountId={accountId} issue={issue} />
      {isAction && <RuleRunner accountId={accountId} />}
    </div>
  );
}

function IssueList(): React.JSX.Element {
  const issues = useActivity()?.issues;
  return (
    <div className="page">
      <Heading size="large">Choose an issue</Heading>
      {issues?.length === 0 && <p>There are no issues yet. Create one under Sandbox activity.</p>}
      {issues?.map(({ key, summary }) => (
        <p key={key}>
          <a href={`/browse/${encodeURIComponent(key)}`}>{key}</a> {summary}
        </p>
      ))}
    </div>
  );
}
