import { StartupError } from '../startup-error';
import { parseFlags, USAGE } from './flags';

export async function main(args: string[]): Promise<void> {
  try {
    const flags = parseFlags(args);
    // Loaded late, so that help and a bad flag are answered at once.
    if (flags) await (require('./dev') as typeof import('./dev')).dev(flags);
    else console.log(USAGE);
  } catch (error) {
    console.error(error instanceof StartupError ? `hookline: ${error.message}` : error);
    process.exit(1);
  }
}
