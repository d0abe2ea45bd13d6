import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { StartupError } from '../startup-error';

export interface Listening {
  server: Server;
  port: number;
  url: string;
  close(): Promise<void>;
}

/** On 127.0.0.1 only. Port 0 picks a free one. */
export async function listen(port: number, listener?: RequestListener): Promise<Listening> {
  // Long enough that a client does not reuse a connection just as it is closed.
  const server = createServer({ keepAliveTimeout: 120_000 }, listener);
  await new Promise<void>((resolve, reject) => {
    server.once('error', ({ code }: NodeJS.ErrnoException) => {
      const problem = code === 'EADDRINUSE' ? 'is already in use' : `cannot be used (${code})`;
      reject(new StartupError(`Port ${port} ${problem}. Choose another with --port, or --port 0 for any free one.`));
    });
    server.listen({ port, host: '127.0.0.1', backlog: 4096 }, resolve);
  });
  const chosen = (server.address() as AddressInfo).port;
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
  return { server, port: chosen, url: `http://127.0.0.1:${chosen}`, close };
}
