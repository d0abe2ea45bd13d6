// A receiver in a process of its own, so that its work is not charged to the sender. It reports its port, then its count when asked.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const ids = new Set<unknown>();
const server = createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
  ids.add(`${request.url}${request.headers['webhook-id']}`);
  request.resume().on('end', () => response.writeHead(204).end());
});
server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }, () =>
  process.send?.((server.address() as AddressInfo).port),
);
process.on('message', () => {
  process.send?.(ids.size);
  ids.clear();
});
process.on('disconnect', () => process.exit());
