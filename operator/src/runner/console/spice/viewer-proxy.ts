/**
 * QEMU can turn the clipboard off, but not make it one-way. So with `clipboard: toGuest`, QEMU listens on loopback
 * alone, and viewers connect to the runner, which empties what the guest says about its clipboard.
 */
import { createServer, type Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { createServer as createTlsServer } from 'node:tls';
import { startListening } from '../../../listen.ts';
import type { StatusChange } from '../../../model/vm/status-change.ts';
import type { RunnerContext, Subsystem } from '../../context/subsystem.ts';
import { readKeyPair } from '../../launch/certificate.ts';
import type { SpicePeers } from './peers.ts';
import {
  AgentFraming,
  agentMessage,
  agentMessages,
  channelTypes,
  frame,
  linkHeaderBytes,
  linkTimeoutMs,
  mainMessages,
  miniHeader,
  WireReader,
} from './wire.ts';

const maxConnections = 128;
/** A grab begins with the selection and a serial number. A viewer that misses one can no longer paste. */
const grabPrefixBytes = 8;

async function* withoutClipboard(server: WireReader): AsyncGenerator<Buffer> {
  yield await server.link();
  yield await server.bytes(4);
  const framing = new AgentFraming();
  for (;;) {
    const { type, body } = await server.message();
    if (type === mainMessages.agentDisconnected) framing.reset();
    const chunk = type === mainMessages.agentData ? framing.read(body) : undefined;
    if (chunk?.type !== agentMessages.clipboard && chunk?.type !== agentMessages.clipboardGrab)
      yield frame(type, body);
    else if (chunk.isFirst) {
      const emptied = Buffer.alloc(grabPrefixBytes + 4);
      if (chunk.type === agentMessages.clipboardGrab) chunk.data.copy(emptied, 0, 0, grabPrefixBytes);
      yield frame(type, agentMessage(chunk.type, emptied));
    }
  }
}

async function* unchanged(reader: WireReader, first?: Buffer): AsyncGenerator<Buffer> {
  if (first) yield first;
  for (;;) yield await reader.some();
}

export class ViewerProxy implements Subsystem {
  private isListening = false;

  constructor(
    private readonly context: RunnerContext,
    private readonly peers: SpicePeers,
  ) {}

  async sync(): Promise<undefined> {
    const { state, qmp, environment } = this.context;
    const { innerSpicePort, listenAddress, tls } = state.current;
    if (innerSpicePort === undefined || this.isListening) return;
    const viewers = new Set<Socket>();
    const serve = (viewer: Socket): void => {
      viewers.add(viewer.once('close', () => viewers.delete(viewer)));
      this.serve(viewer, innerSpicePort).catch(() => viewer.destroy());
    };
    const server = tls
      ? createTlsServer(
          { ...(await readKeyPair(environment.runFolder)), handshakeTimeout: linkTimeoutMs },
          serve,
        )
      : createServer(serve);
    server.maxConnections = maxConnections;
    await startListening(server, { port: state.spicePort, host: listenAddress });
    this.isListening = true;
    void qmp.closed.then(() => {
      server.close();
      for (const viewer of viewers) viewer.destroy();
    });
  }

  status(): StatusChange {
    return {};
  }

  private async serve(viewer: Socket, port: number): Promise<void> {
    viewer
      .on('error', () => viewer.destroy())
      .setNoDelay()
      .setKeepAlive(true, 60_000);
    const timer = setTimeout(() => viewer.destroy(), linkTimeoutMs);
    const client = new WireReader(viewer);
    const link = await client.link().finally(() => clearTimeout(timer));
    const body = link.subarray(linkHeaderBytes);
    const isMain = body[4] === channelTypes.main;
    // The filter reads only the short headers, which every viewer has asked for since 2012.
    const common = body.readUInt32LE(6) > 0 ? body.readUInt32LE(body.readUInt32LE(14)) : 0;
    if (isMain && !(common & miniHeader)) return void viewer.destroy();
    const peer = { host: viewer.remoteAddress ?? '', port: String(viewer.remotePort) };
    const qemu = await this.peers.connect('127.0.0.1', port, peer);
    const server = new WireReader(qemu);
    await Promise.all([
      pipeline(unchanged(client, link), qemu),
      pipeline(isMain ? withoutClipboard(server) : unchanged(server), viewer),
    ]).finally(() => qemu.destroy());
  }
}
