import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { plainAddress } from '../../../addresses.ts';

export interface Peer {
  host: string;
  port: string;
}

const keyOf = ({ host, port }: Peer): string => `${plainAddress(host)} ${port}`;

/** QEMU knows SPICE's clients by their addresses. This tells the runner's own connections from people's. */
export class SpicePeers {
  private readonly own = new Map<string, { viewer: Peer | undefined }>();

  /** `viewer` is the person's viewer whose traffic the connection is to carry, if any. */
  async connect(host: string, port: number, viewer?: Peer): Promise<Socket> {
    const socket = connect({ host, port, noDelay: true });
    await once(socket, 'connect');
    this.own.set(keyOf({ host: socket.localAddress ?? '', port: String(socket.localPort) }), { viewer });
    return socket.on('error', () => socket.destroy());
  }

  /** The viewer behind a client of QEMU's, or undefined if that client is the runner itself. */
  viewerOf(client: Peer): Peer | undefined {
    return (this.own.get(keyOf(client)) ?? { viewer: client }).viewer;
  }

  /** Call this when QEMU reports the disconnect, and no sooner: its earlier events may still be on their way. */
  forget(client: Peer): void {
    this.own.delete(keyOf(client));
  }
}
