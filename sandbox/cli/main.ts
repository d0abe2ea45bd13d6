import { StartupError } from '../startup-error';
import { HELP, parseFlags, parseStrictly, USAGE } from './flags';
import { parseListenFlags } from './listen/flags';

export async function main(args: string[]): Promise<void> {
  try {
    await run(args);
  } catch (error) {
    console.error(error instanceof StartupError ? `hookline: ${error.message}` : error);
    process.exit(1);
  }
}

/** Each command is loaded late, so that help and a bad flag are answered at once. */
async function run(args: string[]): Promise<void> {
  const [command, ...rest] = args;
  if (command === 'listen') {
    const flags = parseListenFlags(rest, process.env);
    if (flags) return (require('./listen/listen') as typeof import('./listen/listen')).listen(flags);
  } else if (command === 'types') {
    const { help } = parseStrictly({ args: rest, options: HELP }).values;
    if (!help) return console.log((require('./types') as typeof import('./types')).eventTypes());
  } else {
    const flags = parseFlags(args);
    if (flags) return (require('./dev') as typeof import('./dev')).dev(flags);
  }
  console.log(USAGE);
}
