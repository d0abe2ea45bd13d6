import { writeFileSync } from 'node:fs';
import { eventDocs } from './event-docs';

writeFileSync('docs/events.md', eventDocs());
