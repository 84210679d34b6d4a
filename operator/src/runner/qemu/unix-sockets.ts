/** A Unix socket's path is limited to 107 bytes, so sockets are reached through a descriptor of their folder. */
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';

export type SocketFactory = (target: { path: string }) => Socket;

export async function connectIn(
  folder: string,
  file: string,
  create: SocketFactory = connect,
): Promise<Socket> {
  const descriptor = openSync(folder, 'r');
  try {
    const socket = create({ path: `/proc/self/fd/${descriptor}/${file}` });
    await once(socket, 'connect');
    // Errors are ignored, since each is followed by a `close` event, which the socket's users handle.
    return socket.on('error', () => undefined);
  } finally {
    closeSync(descriptor);
  }
}

/** Only our own user and root can connect. Resolves with the function that closes the server and its connections. */
export async function listenIn(folder: string, file: string, server: Server): Promise<() => Promise<void>> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket.on('error', () => undefined).once('close', () => sockets.delete(socket)));
  });
  await rm(join(folder, file), { force: true });
  // Node.js removes the socket by this path, so the descriptor stays open.
  const handle = await open(folder, 'r');
  const umask = process.umask(0o077);
  server.listen(`/proc/self/fd/${handle.fd}/${file}`);
  process.umask(umask);
  await once(server.unref(), 'listening').catch(async (error: unknown) => {
    await handle.close();
    throw error;
  });
  return async () => {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
    await handle.close();
  };
}
