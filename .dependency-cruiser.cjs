/** From the top down. A layer imports only itself and those below it. */
const LAYERS = [
  ['triggers'],
  ['features'],
  ['api', 'admin'],
  ['queue', 'delivery', 'events', 'endpoints', 'transform'],
  ['store'],
  ['model'],
  ['platform'],
];
const FRONT_ENDS = '^src/(ui|admin-ui|features/[^/]+/ui)/';
const SQL = '^src/(store/|.*/(sql/|sql\\.ts$|tables\\.ts$))';
const IN_A_FEATURE = '^src/features/([^/]+)/';

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const inFolders = (folders) => `^src/(${folders.join('|')})/`;
const atRunTime = { dependencyTypesNot: ['type-only'] };

module.exports = {
  forbidden: [
    forbid('no-cycles', { path: '^src/' }, { circular: true }),
    forbid('no-cycles-at-run-time', { pathNot: '^src/' }, { circular: true, viaOnly: atRunTime }),
    forbid('the-app-knows-no-sandbox', { path: '^src/' }, { path: '^(sandbox|test|bench|scripts)/' }),
    forbid('the-sandbox-knows-no-tests', { path: '^sandbox/' }, { path: '^(test|bench|scripts)/' }),
    forbid('every-folder-has-a-layer', { path: '^src/', pathNot: [inFolders(LAYERS.flat()), FRONT_ENDS] }, {}),
    ...LAYERS.map((folders, depth) =>
      forbid(
        `${folders[0]}-imports-downwards`,
        { path: inFolders(folders), pathNot: FRONT_ENDS },
        { path: '^src/', pathNot: inFolders(LAYERS.slice(depth).flat()) },
      ),
    ),
    forbid('nothing-imports-an-entry-point', { path: '^src/' }, { path: '^src/triggers/' }),
    forbid('features-keep-apart', { path: IN_A_FEATURE }, { path: IN_A_FEATURE, pathNot: '^src/features/$1/' }),
    forbid(
      'features-share-only-two-lists',
      { path: IN_A_FEATURE, pathNot: FRONT_ENDS },
      { path: '^src/features/[^/]+$', pathNot: '/(event-types|save-endpoint)\\.ts$' },
    ),
    forbid(
      'the-worker-carries-no-routes',
      { path: '^src/triggers/(product|consumer|sweeper|lifecycle|upkeep)\\.ts' },
      { path: '^src/(api/route|features/[^/]+/(admin|configuration))\\.ts|node_modules/hono/', reachable: true },
    ),
    forbid(
      'the-trigger-carries-no-feature',
      { path: '^src/triggers/product\\.ts' },
      { path: '^src/features/', reachable: true },
    ),
    forbid('back-end-knows-no-front-end', { path: '^src/', pathNot: FRONT_ENDS }, { path: FRONT_ENDS }),
    forbid('front-ends-import-only-types', { path: FRONT_ENDS }, { path: '^src/', pathNot: FRONT_ENDS, ...atRunTime }),
    forbid(
      'sql-stays-in-sql-files',
      { path: '^src/', pathNot: SQL },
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
