import { escapeHtml, type MailText } from '../../platform/jira-mail';
import type { Alert } from './types';

const MOST_LISTED = 20;

const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

export function composeMail(alerts: Alert[], pageUrl: string): MailText {
  const more = alerts.length - MOST_LISTED;
  const rest = { headline: `And ${more} more`, detail: 'The overview lists them.', path: '/', linkLabel: 'Open it' };
  const parts = [...alerts.slice(0, MOST_LISTED), ...(more > 0 ? [rest] : [])].map((alert) => ({
    text: oneLine(`${alert.headline}. ${alert.detail}`),
    url: pageUrl + alert.path,
    label: alert.linkLabel,
  }));
  return {
    subject: oneLine(`Hookline: ${alerts[0]?.headline}${alerts.length > 1 ? `, and ${alerts.length - 1} more` : ''}`),
    textBody: parts.map(({ text, url, label }) => `${text}\n${label}: ${url}`).join('\n\n'),
    htmlBody: parts
      .map(({ text, url, label }) => `<p>${escapeHtml(text)}</p><p><a href="${escapeHtml(url)}">${label}</a></p>`)
      .join(''),
  };
}
