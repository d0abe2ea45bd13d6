const ENTRY_POINTS = '^src/(triggers|api|admin)/';
const FRONT_ENDS = '^src/(ui|admin-ui|notes-ui)/';
const PIPELINE = '^src/(queue|delivery|events|endpoints|transform)/';

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const onlyFrom = (...folders) => ({ path: '^src/', pathNot: `^src/(${folders.join('|')})/` });
const atRunTime = { dependencyTypesNot: ['type-only'] };

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true, viaOnly: atRunTime }),
    forbid('the-app-knows-no-sandbox', { path: '^src/' }, { path: '^(sandbox|test|bench|scripts)/' }),
    forbid('the-sandbox-knows-no-tests', { path: '^sandbox/' }, { path: '^(test|bench|scripts)/' }),
    forbid('model-knows-only-the-platform', { path: '^src/model/' }, onlyFrom('model', 'platform')),
    forbid('platform-stands-alone', { path: '^src/platform/' }, onlyFrom('platform')),
    forbid('store-knows-no-feature', { path: '^src/store/' }, onlyFrom('store', 'platform', 'model')),
    forbid(
      'pipeline-knows-no-feature',
      { path: PIPELINE, pathNot: '^src/endpoints/manage' },
      onlyFrom('queue|delivery|events|endpoints|transform|store|platform|model'),
    ),
    forbid(
      'nothing-imports-an-entry-point',
      { path: '^src/', pathNot: [ENTRY_POINTS, FRONT_ENDS] },
      { path: ENTRY_POINTS },
    ),
    forbid('back-end-knows-no-front-end', { path: '^src/', pathNot: FRONT_ENDS }, { path: FRONT_ENDS }),
    forbid('front-ends-import-only-types', { path: FRONT_ENDS }, { path: '^src/', pathNot: FRONT_ENDS, ...atRunTime }),
    forbid(
      'sql-stays-in-the-store',
      { path: '^src/', pathNot: '^src/store/' },
      { path: 'node_modules/(drizzle-orm|@forge/sql)/' },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
