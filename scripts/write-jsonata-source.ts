// Copies the installed JSONata into src/ as text, which any bundler can import. Run it after updating JSONata.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const folder = dirname(require.resolve('jsonata'));
const read = (name: string): string => readFileSync(join(folder, name), 'utf8');
const copy = {
  generatedBy: 'npm run jsonata',
  version: JSON.parse(read('package.json')).version,
  licence: read('LICENSE'),
  source: read('jsonata-es5.min.js'),
};
writeFileSync('src/transform/jsonata-source.json', `${JSON.stringify(copy, null, 2)}\n`);
