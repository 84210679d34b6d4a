/** A Unix socket through which a command talks to the process that runs the VMs. Each message is a line of JSON. */
import { once } from 'node:events';
import { open, rm } from 'node:fs/promises';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import * as z from 'zod';
import { messageOf } from '../log.ts';
import { tryParseJson } from '../model/resource/json.ts';
import { connectIn } from './qemu/daemon.ts';
import { onLines } from './qemu/lines.ts';
import { Qmp } from './qemu/qmp.ts';

const file = 'control.sock';
const maxLineBytes = 64 * 1024;

/** The messages have the form of QMP's, so that the same client serves. */
const requestSchema = z.object({ id: z.number(), execute: z.string(), arguments: z.unknown().optional() });

/** `closed` resolves when the caller hangs up, or is killed. */
export type Commands = (closed: Promise<void>) => Record<string, (parameters: unknown) => Promise<unknown>>;

/** Only our own user and root can connect. Resolves with the function that closes the socket. */
export async function serveCommands(folder: string, commandsFor: Commands): Promise<() => Promise<void>> {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined));
    const closed = new Promise<void>((resolve) =>
      socket.once('close', () => resolve(void sockets.delete(socket))),
    );
    const commands = new Map(Object.entries(commandsFor(closed)));
    onLines(socket, maxLineBytes, (line) => {
      const { id, execute = '', arguments: parameters } = tryParseJson(requestSchema, line) ?? {};
      const answer = (outcome: object): void => void socket.write(`${JSON.stringify({ id, ...outcome })}\n`);
      (
        commands.get(execute)?.(parameters) ?? Promise.reject(new Error(`There is no command ${execute}.`))
      ).then(
        (result) => answer({ return: result }),
        (error: unknown) => answer({ error: { desc: messageOf(error) } }),
      );
    });
  });
  await rm(join(folder, file), { force: true });
  // A socket's path is limited to 107 bytes. Node.js removes the socket by this path, so the descriptor stays open.
  const handle = await open(folder, 'r');
  const umask = process.umask(0o077);
  server.listen(`/proc/self/fd/${handle.fd}/${file}`);
  process.umask(umask);
  await once(server.unref(), 'listening');
  return async () => {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
    await handle.close();
  };
}

export async function connectToCommands(folder: string): Promise<{ commands: Qmp; close: () => void }> {
  const socket = await connectIn(folder, file);
  return { commands: new Qmp(socket, maxLineBytes), close: () => void socket.destroy() };
}
