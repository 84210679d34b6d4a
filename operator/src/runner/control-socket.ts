/** A Unix socket through which a command talks to the process that runs the VMs. Each message is a line of JSON. */
import { createServer } from 'node:net';
import * as z from 'zod';
import { messageOf } from '../log.ts';
import { tryParseJson } from '../model/resource/json.ts';
import { onLines } from './qemu/lines.ts';
import { Qmp } from './qemu/qmp.ts';
import { connectIn, listenIn } from './qemu/unix-sockets.ts';

const file = 'control.sock';
const maxLineBytes = 4 * 2 ** 20;

/** The messages have the form of QMP's, so that the same client serves. */
const requestSchema = z.object({ id: z.number(), execute: z.string(), arguments: z.unknown().optional() });

/** `closed` resolves when the caller hangs up, or is killed. */
export type Commands = (closed: Promise<void>) => Record<string, (parameters: unknown) => Promise<unknown>>;

/** Only our own user and root can connect. Resolves with the function that closes the socket. */
export function serveCommands(folder: string, commandsFor: Commands): Promise<() => Promise<void>> {
  const server = createServer((socket) => {
    const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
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
  return listenIn(folder, file, server);
}

export async function connectToCommands(folder: string): Promise<{ commands: Qmp; close: () => void }> {
  const socket = await connectIn(folder, file);
  return { commands: new Qmp(socket, maxLineBytes), close: () => void socket.destroy() };
}
