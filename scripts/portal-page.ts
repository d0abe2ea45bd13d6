import { build } from 'esbuild';

/** The portal's script and styles as text, which any bundler can import. */
export async function buildPortalPage(): Promise<{ generatedBy: string; script: string; style: string }> {
  const textOf = async (file: string): Promise<string> => {
    const entryPoints = [`src/features/portal/ui/${file}`];
    const { outputFiles } = await build({ entryPoints, bundle: true, minify: true, write: false, target: 'es2022' });
    return outputFiles[0]?.text.trim() ?? '';
  };
  return { generatedBy: 'npm run portal', script: await textOf('main.ts'), style: await textOf('page.css') };
}
