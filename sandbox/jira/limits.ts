/** From Jira's OpenAPI document, unless a comment names another source. */
export const JIRA_LIMITS = {
  /** From Atlassian's page on rate limiting. */
  pointsAnHour: 65_000,
  matchIssues: 50,
  matchQueries: 10,
  reconcileIssues: 50,
  searchPage: { idsOnly: 5000, withFields: 100 },
  /** From Jira's notes on moving to the enhanced search. */
  changesInSearch: 40,
  bulkFetchIssues: 100,
  /** Jira leaves issues out of a bulk fetch for a "payload constraint" that it does not state. This is the sandbox's. */
  bulkFetchCharacters: 1_000_000,
  /** Comments or worklogs asked for by id. */
  itemsById: 1000,
  /** The keys, or the ids, in one search for projects. */
  projectsByName: 50,
  permissionIssues: 1000,
  accountIdCharacters: 128,
  propertyKeyCharacters: 255,
  propertyValueCharacters: 32_768,
  /** From Jira's page on per-issue limits. */
  commentsOnIssue: 5000,
  /** From Jira's error message. It is reported to count the document's JSON, which is the harsher reading. */
  richTextCharacters: 32_767,
  /** Clients report 414 for long addresses. The figure is the usual one of web servers. */
  urlCharacters: 8192,
};
