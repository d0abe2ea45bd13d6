import { type ParseArgsConfig, parseArgs } from 'node:util';
import { StartupError } from '../startup-error';

const DEFAULT_PORT = 4665;
export const DEFAULT_DATA_DIR = '.hookline';
export const HELP = { help: { type: 'boolean', short: 'h', default: false } } as const;

export const USAGE = `Usage: hookline dev [flags]

Runs the Forge app in a local stand-in for Forge and Jira.

  --port N          the port on 127.0.0.1 (default ${DEFAULT_PORT}; 0 picks a free one)
  --data-dir DIR    where state is kept (default .hookline)
  --db mysql://...  a database server in place of the one in the data folder
  --no-demo         start with no endpoints and send nothing
  --allow-network   let deliveries leave this machine
  --json            when ready, print one line: {"url", "apiUrl", "apiKey"}

A new data folder uses the machine's mariadbd, or else an embedded database.
HOOKLINE_MARIADBD names another mariadbd, or is "none" for the embedded one.

Usage: hookline listen --forward URL [flags]

Polls a site for new events and posts each to your receiver, signed.
It reads HOOKLINE_API_URL and HOOKLINE_API_KEY from the environment.

  --forward URL     your receiver, such as http://localhost:3000/webhooks
  --events LIST     only these types or families, such as issue.created,comment.*
  --app ID          only this application's events, such as jira
  --interval N      seconds between polls (default 2)
  --from-now        skip what has happened since the last run
  --data-dir DIR    where the position and the secret are kept (default .hookline)

Usage: hookline types

Prints TypeScript types of every event.`;

export interface Flags {
  port: number;
  dataDir: string;
  db: string | undefined;
  demo: boolean;
  allowNetwork: boolean;
  json: boolean;
}

const OPTIONS = {
  port: { type: 'string', default: String(DEFAULT_PORT) },
  'data-dir': { type: 'string', default: DEFAULT_DATA_DIR },
  db: { type: 'string' },
  'no-demo': { type: 'boolean', default: false },
  'allow-network': { type: 'boolean', default: false },
  json: { type: 'boolean', default: false },
  ...HELP,
} as const;

/** Nothing when help was asked for. */
export function parseFlags(args: string[]): Flags | undefined {
  const { values, positionals } = parseStrictly({ args, options: OPTIONS, allowPositionals: true });
  if (values.help || args.length === 0) return undefined;
  if (positionals.join(' ') !== 'dev')
    throw new StartupError(
      `Unknown command "${positionals.join(' ')}". The commands are dev, listen and types; see --help.`,
    );
  if (!/^\d+$/.test(values.port) || Number(values.port) > 65_535)
    throw new StartupError(`--port needs a number from 0 to 65535, not "${values.port}".`);
  if (values['data-dir'] === '') throw new StartupError('--data-dir needs the name of a folder.');
  return {
    port: Number(values.port),
    dataDir: values['data-dir'],
    db: values.db,
    demo: !values['no-demo'],
    allowNetwork: values['allow-network'],
    json: values.json,
  };
}

export function parseStrictly<Config extends ParseArgsConfig>(config: Config): ReturnType<typeof parseArgs<Config>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw new StartupError(`${(error as Error).message.split(/\.\s|\n/)[0]}. See "hookline --help".`);
  }
}
