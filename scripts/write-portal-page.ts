import { writeFileSync } from 'node:fs';
import { buildPortalPage } from './portal-page';

buildPortalPage().then((page) => writeFileSync('src/features/portal/page.json', `${JSON.stringify(page, null, 2)}\n`));
