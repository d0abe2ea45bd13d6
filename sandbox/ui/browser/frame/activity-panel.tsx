import React, { useState } from 'react';
import { type Mail, SAMPLES } from '../../frame-data';
import { ask } from '../server';
import { localUrl, nameOf, useSite } from '../site';
import { useActivity } from './use-activity';

const timeOf = (at: number): string => new Date(at).toLocaleTimeString();

export function ActivityPanel(): React.JSX.Element {
  const activity = useActivity();
  return (
    <aside aria-label="Sandbox activity">
      <h2>Jira events</h2>
      <SampleButtons />
      <h2>Open a link to the site</h2>
      <LinkOpener />
      <h2>Mail from Jira</h2>
      {activity?.mail.length === 0 && <p>None yet.</p>}
      {activity?.mail.map((mail) => (
        <Letter key={mail.id} {...mail} />
      ))}
      <h2>The demo receiver got</h2>
      {activity && !activity.received?.length && <p>{activity.received ? 'Nothing yet.' : 'The demo is off.'}</p>}
      {activity?.received?.map(({ at, id, title, outcome, body }) => (
        <details key={`${id} ${at}`}>
          <summary>
            {title} <small>{`${timeOf(at)}, ${outcome}`}</small>
          </summary>
          <pre>{indented(body)}</pre>
        </details>
      ))}
    </aside>
  );
}

function SampleButtons(): React.JSX.Element {
  const [outcome, setOutcome] = useState('');
  const fire = (sample: string): Promise<void> =>
    ask<{ issueKey: string }>('/ui/samples', { sample }).then(
      ({ issueKey }) => setOutcome(`Jira sent an event for ${issueKey} at ${timeOf(Date.now())}.`),
      (error: Error) => setOutcome(error.message),
    );
  return (
    <div className="controls">
      {Object.entries(SAMPLES).map(([sample, label]) => (
        <button key={sample} type="button" onClick={() => fire(sample)}>
          {label}
        </button>
      ))}
      <output>{outcome}</output>
    </div>
  );
}

/** The site's own address exists only inside the sandbox, so a copied link cannot go in the address bar. */
function LinkOpener(): React.JSX.Element {
  const site = useSite();
  const [link, setLink] = useState('');
  return (
    <div className="controls">
      <input aria-label="Link" placeholder={site.siteUrl} onChange={({ target }) => setLink(target.value)} />
      <a href={localUrl(site, link)}>Open</a>
    </div>
  );
}

function Letter({ at, to, subject, textBody, htmlBody }: Mail): React.JSX.Element {
  const site = useSite();
  const html = `<base target="_top">${htmlBody?.replaceAll(site.siteUrl, location.origin)}`;
  return (
    <details>
      <summary>
        {subject} <small>{`${timeOf(at)}, to ${to.map((accountId) => nameOf(site, accountId)).join(', ')}`}</small>
      </summary>
      {htmlBody ? (
        <iframe title={subject} sandbox="allow-top-navigation-by-user-activation" srcDoc={html} />
      ) : (
        <pre>{textBody}</pre>
      )}
    </details>
  );
}

function indented(body: string): string {
  try {
    return JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    return body;
  }
}
