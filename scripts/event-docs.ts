import { CATALOG } from '../src/features/event-types';
import { groupBy } from '../src/platform/collections';

const INTRODUCTION = `# Events

<!-- Generated from src/events/catalog by \`npm run docs\`. -->

A body is \`{"type", "timestamp", "data"}\`, where \`timestamp\` is when the event happened. For a Jira event, \`data\` holds
the fields that Forge gives, known to Hookline or not, and \`site\`. Forge promises few of them, so treat each as optional.
\`GET /api/v1/event-type?limit=250\` gives the JSON Schema of every type.

An attachment's name comes from Forge as \`fileName\`, and Hookline repeats it as \`filename\`. Its \`createDate\` names no
time zone. Forge does not document what the two \`issue_property\` events hold, so their example is a guess: look at a real
one in the log before you rely on a member. An endpoint that takes all events, or \`issue.*\`, does not get those two.

Issue views are left out. So are the events of filters, issue types, fields, site configuration and service desks: they need
the scope \`manage:jira-configuration\`, which would let the app change the site's configuration.`;

/** The text of docs/events.md: a table for each family, with the example of its first type. */
export function eventDocs(): string {
  const families = [...groupBy(CATALOG, ({ type }) => type.split('.')[0])].map(([noun, entries]) => {
    const rows = entries.map(({ type, description, example }) => {
      const members = Object.keys(example.data).flatMap((name) => (name === 'site' ? [] : `\`${name}\``));
      return `| \`${type}\` | ${description} | ${members.join(', ')} |`;
    });
    const [{ type, example }] = entries;
    const sample = `<details><summary>Example of ${type}</summary>\n\n\`\`\`json\n${JSON.stringify(example, null, 2)}\n\`\`\`\n\n</details>`;
    return [`## ${noun}.*`, ['| Type | Sent when | In `data` |', '|---|---|---|', ...rows].join('\n'), sample].join(
      '\n\n',
    );
  });
  return `${[INTRODUCTION, ...families].join('\n\n')}\n`;
}
