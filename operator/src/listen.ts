import { once } from 'node:events';
import type { ListenOptions, Server } from 'node:net';

/**
 * Resolves once the server listens. A server that later fails to accept a connection, as for want of memory, emits an
 * error that would end the whole process if nothing listened for it. Here it costs only that connection.
 */
export async function startListening(server: Server, options: ListenOptions): Promise<void> {
  await once(server.listen(options), 'listening');
  server.on('error', () => undefined);
}
