/** Changes the sandbox's Jira without telling the app. */
export const seedJira = (site, ...events) => Promise.all(events.flat().map((event) => site.sandbox.jira.absorb(event)));
