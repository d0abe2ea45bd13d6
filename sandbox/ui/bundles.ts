import { join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { APP_ROOT } from '../forge/manifest';

export interface Bundle {
  js: string;
  css: string;
}

const built = new Map<string, Promise<Bundle>>();

/** Each Atlaskit package comes with its own copy of the tokens. Some fifty copies would make the page slow. */
const oneCopyOfTokens: Plugin = {
  name: 'one-copy-of-tokens',
  setup({ onResolve, resolve }) {
    const resolveDir = join(require.resolve('@atlaskit/primitives/package.json'), '..');
    onResolve({ filter: /^@atlaskit\/tokens(\/|$)/ }, (asked) =>
      asked.resolveDir === resolveDir ? undefined : resolve(asked.path, { kind: asked.kind, resolveDir }),
    );
  },
};

/**
 * Atlaskit has a class for each declaration, and counts on Atlassian's build to put `font` before `font-family`.
 * Here the shorthands are made less specific instead.
 */
const SHORTHAND_RULE = /(?<=^|})(\._\w{8})\{(font|margin|padding|border|background|outline|inset|flex|overflow):/g;

/** The frame and the renderer. */
export async function hostBundle(): Promise<Bundle> {
  const { js, css } = await bundleOnce('sandbox/ui/browser/main.tsx', { plugins: [oneCopyOfTokens], minify: true });
  return { js, css: css.replace(SHORTHAND_RULE, 'html :where($1){$2:') };
}

/** A UI module's own code, with the real `@forge/react` and `@forge/bridge` inside. */
export function resourceBundle(path: string): Promise<Bundle> {
  return bundleOnce(path, {});
}

/** On first request, so that the sandbox starts without waiting for it. */
function bundleOnce(path: string, options: BuildOptions): Promise<Bundle> {
  const bundle = built.get(path) ?? bundleForBrowser(path, options);
  built.set(path, bundle);
  bundle.catch(() => built.delete(path));
  return bundle;
}

async function bundleForBrowser(path: string, options: BuildOptions): Promise<Bundle> {
  const { outputFiles = [] } = await build({
    entryPoints: [join(APP_ROOT, path)],
    absWorkingDir: APP_ROOT,
    outdir: 'unwritten',
    write: false,
    bundle: true,
    logLevel: 'silent',
    define: { global: 'globalThis', 'process.env.NODE_ENV': '"production"', 'process.env': '{}' },
    ...options,
  });
  const textOf = (ending: string): string => outputFiles.find((file) => file.path.endsWith(ending))?.text ?? '';
  return { js: textOf('.js'), css: textOf('.css') };
}
