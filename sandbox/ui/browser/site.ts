import { createContext, useContext } from 'react';
import type { SiteView } from '../frame-data';

export const SiteContext = createContext<SiteView>({ siteUrl: '', modules: [], users: [] });

export function useSite(): SiteView {
  return useContext(SiteContext);
}

export function nameOf({ users }: SiteView, accountId: string): string {
  return users.find((user) => user.accountId === accountId)?.displayName ?? 'Unknown user';
}

/** An address on the Jira site becomes the same address in the sandbox. Any other web address stays as it is. */
export function localUrl({ siteUrl }: SiteView, href: string): string {
  const url = URL.canParse(href, siteUrl) ? new URL(href, siteUrl) : undefined;
  if (url?.origin === siteUrl) return `${location.origin}${url.pathname}${url.search}${url.hash}`;
  return url && ['https:', 'http:', 'mailto:'].includes(url.protocol) ? url.href : 'about:blank';
}
