// Runs Atlassian's own validator, linter and bundler over the app, offline. With a folder, leaves the function bundles there.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { getCommonWebpackConfig } from '@forge/bundler/out/config/common';
import { getNativeUiBuildConfig } from '@forge/bundler/out/config/nativeui';
import { getCompiler, handleWebpackCompilationResult } from '@forge/bundler/out/webpack';
import { getClientSideLintersOnly, lint } from '@forge/lint';
import { validate } from '@forge/manifest';
import { APP_ROOT, handlerFilesOf, type Manifest, readManifest } from '../sandbox/forge/manifest';

type WebpackConfig = Parameters<typeof getCompiler>[0];

const logger = { info() {}, warn: console.warn, error: console.error, debug() {}, trace() {} } as never;
const EVENT_LIST = 'node_modules/@forge/manifest/out/mapping/product-event-to-scope-mapping.json';

async function manifestProblems(): Promise<string[]> {
  // `success` is false on a mere warning, and the wildcard egress always causes one.
  const { errors = [], manifestObject } = await validate(false);
  const faults = errors.filter(({ level }) => level === 'error').map(({ message }) => message);
  const manifest = manifestObject?.typedContent;
  if (faults.length > 0 || !manifest) return faults.length > 0 ? faults : ['The manifest could not be read.'];
  const flags = { getDeprecatedRuntimes: async () => [] } as never;
  // The permission linter downloads Jira's OpenAPI files. The sandbox's Jira checks scopes instead.
  const linters = (await getClientSideLintersOnly(manifest, 'development', logger, flags)).filter(
    (linter) => linter.constructor.name !== 'PermissionLinter',
  );
  const sources = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((file) => /(?<!\.d)\.tsx?$/.test(file))
    .map((file) => join('src', file));
  const results = await lint(sources, manifest, 'development', logger, flags, {
    linter: { mode: 'client-side' },
    linters,
  } as never);
  const findings = results.flatMap((result) =>
    [...result.errors, ...result.warnings].map(({ message }) => `${result.file}: ${message}`),
  );
  return findings.filter((finding) => !errors.some(({ message }) => finding.endsWith(message)));
}

/** Neither the validator nor the linter notices these. */
function uncheckedProblems({ modules }: Manifest): string[] {
  const { mapping } = JSON.parse(readFileSync(EVENT_LIST, 'utf8')) as { mapping: { productEvent: string }[] };
  const known = new Set([
    ...mapping.map(({ productEvent }) => productEvent),
    'avi:forge:installed:app',
    'avi:forge:upgraded:app',
  ]);
  const unknown = (modules.trigger ?? []).flatMap(({ events }) => events).filter((name) => !known.has(name));
  const fiveMinute = modules.scheduledTrigger?.filter(({ interval }) => interval === 'fiveMinute') ?? [];
  return [
    ...unknown.map((name) => `${name} is not in Atlassian's list of events.`),
    ...(fiveMinute.length > 1 ? ['Only one trigger may run every five minutes.'] : []),
  ];
}

function compile(config: WebpackConfig): Promise<void> {
  return new Promise((done, fail) =>
    getCompiler(config).run((error, stats) => {
      try {
        done(handleWebpackCompilationResult(logger, error, stats));
      } catch (fault) {
        fail(fault);
      }
    }),
  );
}

/** As `forge deploy` does, less the runtime wrapper that it downloads. */
function bundleFunctions(manifest: Manifest, outputDir: string): Promise<void> {
  const entryPoints = handlerFilesOf(manifest).map((name) => ({ name, path: join('src', `${name}.ts`) }));
  const config = getCommonWebpackConfig({ entryPoints, appDirectory: APP_ROOT } as never);
  config.module.rules.push({ test: /\.m?js$/, resolve: { fullySpecified: false } });
  return compile({
    ...config,
    target: 'node18',
    output: { ...config.output, path: outputDir, filename: '[name].cjs' },
  });
}

async function main(functionsOnlyTo: string | undefined): Promise<void> {
  process.chdir(APP_ROOT);
  const manifest = readManifest();
  if (functionsOnlyTo) return bundleFunctions(manifest, resolve(functionsOnlyTo));
  const problems = [...(await manifestProblems()), ...uncheckedProblems(manifest)];
  if (problems.length > 0) throw new Error(problems.join('\n'));
  console.log("Atlassian's manifest validator and linter pass, and every event is in their list.");
  const outputDir = mkdtempSync(join(tmpdir(), 'hookline-bundle-'));
  process.on('exit', () => rmSync(outputDir, { recursive: true }));
  await bundleFunctions(manifest, outputDir);
  console.log(`Atlassian's bundler built ${handlerFilesOf(manifest).length} function bundles.`);
  for (const { key, path } of manifest.resources ?? []) {
    const config = getNativeUiBuildConfig([{ name: key, path }] as never);
    await compile({ ...config, output: { ...config.output, path: outputDir } });
    console.log(`Atlassian's bundler built the front end ${key}.`);
  }
}

main(process.argv[2]).catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
