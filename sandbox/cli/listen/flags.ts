import { StartupError } from '../../startup-error';
import { DEFAULT_DATA_DIR, HELP, parseStrictly } from '../flags';

const INTERVAL_SECONDS = { usual: 2, least: 0.2, most: 3600 };

export interface ListenFlags {
  apiUrl: string;
  apiKey: string;
  forward: string;
  /** Query parameters of the feed. */
  filter: { event_types?: string; app?: string };
  intervalSeconds: number;
  dataDir: string;
  fromNow: boolean;
}

const OPTIONS = {
  forward: { type: 'string' },
  events: { type: 'string' },
  app: { type: 'string' },
  interval: { type: 'string', default: String(INTERVAL_SECONDS.usual) },
  'data-dir': { type: 'string', default: DEFAULT_DATA_DIR },
  'from-now': { type: 'boolean', default: false },
  ...HELP,
} as const;

/** Nothing when help was asked for. */
export function parseListenFlags(args: string[], env: NodeJS.ProcessEnv): ListenFlags | undefined {
  const { values } = parseStrictly({ args, options: OPTIONS });
  if (values.help) return undefined;
  const forward = httpUrl(values.forward, '--forward needs the URL of your receiver, such as http://localhost:3000/');
  const intervalSeconds = Number(values.interval);
  const { least, most } = INTERVAL_SECONDS;
  if (!(intervalSeconds >= least && intervalSeconds <= most))
    throw new StartupError(`--interval needs a number of seconds from ${least} to ${most}, not "${values.interval}".`);
  if (values['data-dir'] === '') throw new StartupError('--data-dir needs the name of a folder.');
  const apiUrl = httpUrl(
    env.HOOKLINE_API_URL,
    "Set HOOKLINE_API_URL to the API's URL, from Settings on the admin page",
  );
  const apiKey = env.HOOKLINE_API_KEY?.trim() ?? '';
  if (!/^[!-~]+$/.test(apiKey))
    throw new StartupError('Set HOOKLINE_API_KEY to an API key with the scope webhooks:read.');
  return {
    apiUrl: apiUrl.replace(/(\/api\/v1)?\/*$/, ''),
    apiKey,
    forward,
    filter: { ...(values.events && { event_types: values.events }), ...(values.app && { app: values.app }) },
    intervalSeconds,
    dataDir: values['data-dir'],
    fromNow: values['from-now'],
  };
}

function httpUrl(text = '', advice: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol))
    throw new StartupError(`${advice}. It starts with http:// or https://.`);
  if (url.username || url.password) throw new StartupError(`${advice}. It cannot hold a user name or a password.`);
  return url.href;
}
