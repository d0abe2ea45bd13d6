import React, { useState } from 'react';
import { PREFERENCES } from '../../frame-data';
import { problems } from '../problems';
import { useSite } from '../site';
import { useStore } from '../store';
import { ActivityPanel } from './activity-panel';
import { isAt, JiraPage } from './jira-page';
import { ThemeSwitch } from './theme-switch';

/** What stands in for Jira around the app. */
export function Frame(): React.JSX.Element {
  const { modules, users } = useSite();
  const [isPanelOpen, setPanelOpen] = useState(false);
  const chosen = localStorage.getItem(PREFERENCES.user);
  const accountId = (users.find((user) => user.accountId === chosen) ?? users[0])?.accountId ?? '';
  if (location.pathname === '/' && modules[0]) history.replaceState(null, '', modules[0].path);
  return (
    <div className="frame">
      <header>
        <strong>Sandbox</strong>
        <nav aria-label="Modules">
          {modules.map(({ key, type, title, path }) => (
            <a key={key} href={path} aria-current={isAt(path) ? 'page' : undefined}>
              {title} <small>{type}</small>
            </a>
          ))}
        </nav>
        <UserSwitch accountId={accountId} />
        <ThemeSwitch />
        <button type="button" aria-expanded={isPanelOpen} onClick={() => setPanelOpen(!isPanelOpen)}>
          Sandbox activity
        </button>
      </header>
      <main>
        <Problems />
        <JiraPage accountId={accountId} />
      </main>
      {isPanelOpen && <ActivityPanel />}
    </div>
  );
}

function UserSwitch({ accountId }: { accountId: string }): React.JSX.Element {
  const switchTo = (chosen: string): void => {
    localStorage.setItem(PREFERENCES.user, chosen);
    location.reload();
  };
  return (
    <select aria-label="Signed in as" value={accountId} onChange={({ target }) => switchTo(target.value)}>
      {useSite().users.map((user) => (
        <option key={user.accountId} value={user.accountId} label={user.displayName} />
      ))}
    </select>
  );
}

function Problems(): React.ReactNode {
  const found = useStore(problems);
  if (found.length === 0) return null;
  return (
    <ul className="problems" role="alert" aria-label="Renderer problems">
      {found.map((problem) => (
        <li key={problem}>{problem}</li>
      ))}
    </ul>
  );
}
