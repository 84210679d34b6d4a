import { messageOf, startListening } from '@hotdesk/operator';
import type { AddressInfo, Server } from 'node:net';

/** Binds a server and resolves with its port. `setting` is what the error tells the administrator to change. */
export async function bind(
  server: Server,
  port: number,
  host: string | undefined,
  setting: string,
): Promise<number> {
  await startListening(server, { port, host, backlog: 4096 }).catch((error: unknown) => {
    const isPort = /EADDRINUSE|EACCES/.test(messageOf(error));
    const advice = isPort
      ? `Choose another with ${setting}`
      : `Check that ${host} is an address of this machine`;
    throw new Error(`Cannot listen on port ${port} (${messageOf(error)}). ${advice}.`);
  });
  // A TCP server's address is never a path.
  return (server.address() as AddressInfo).port;
}
