import { CATALOG } from '../src/features/event-types';
import { groupBy } from '../src/platform/collections';

const INTRODUCTION = `# Events

<!-- Generated from src/events/catalog by \`npm run docs\`. -->

This page lists every event type that an endpoint can subscribe to, with an example for each family. Subscribe to a type by its name, such as \`issue.created\`, or to a whole family, such as \`issue.*\`.

Every body has the form \`{"type", "timestamp", "data"}\`, where \`timestamp\` is when the event happened. For a Jira event, \`data\` holds \`site\` and all the fields that Forge provides, including any that Hookline does not know. Forge guarantees few of those fields, so treat each as optional. \`GET /api/v1/event-type?limit=250\` returns the JSON Schema of every type.`;

const CAVEATS = `## Caveats

- Forge gives an attachment's name as \`fileName\`, and Hookline repeats it as \`filename\`. The attachment's \`createDate\` has no time zone.
- Forge does not document what the two \`issue_property\` events contain, so their example is a guess. Look at a real one in the log before you rely on a field. An endpoint that subscribes to all events, or to \`issue.*\`, does not get these two.
- Hookline sends no event when an issue is viewed.
- It also sends no events about filters, issue types, fields, site configuration or service desks. Those need the scope \`manage:jira-configuration\`, which would let the app change the site's configuration.`;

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
  return `${[INTRODUCTION, ...families, CAVEATS].join('\n\n')}\n`;
}
