import { constants, publicEncrypt } from 'node:crypto';
import type { Socket } from 'node:net';
import { frame, linkHeaderBytes, miniHeader, WireReader, words } from './wire.ts';

export interface ChannelRequest {
  type: number;
  /** 0 for the main channel, whose `init` message gives the number for the others. */
  session: number;
  capabilities: number;
}

const [setAck, ping] = [3, 4];
const [ackSync, ack, pong] = [1, 2, 3];
const publicKeyBytes = 162;
const [choosesAuthentication, byPassword] = [0b11, 1];

/** One channel of a SPICE client. Each is a connection of its own. */
export class SpiceChannel {
  private constructor(
    private readonly socket: Socket,
    private readonly reader: WireReader,
  ) {}

  static async link(socket: Socket, request: ChannelRequest, password: string): Promise<SpiceChannel> {
    const reader = new WireReader(socket);
    const { session, type, capabilities } = request;
    const capabilitiesOffset = 18;
    const link = Buffer.concat([
      words(session),
      Buffer.of(type, 0),
      words(1, 1, capabilitiesOffset, choosesAuthentication | miniHeader, capabilities),
    ]);
    const check = (answer: Buffer): void => {
      const error = answer.readUInt32LE();
      if (error) throw new Error(`SPICE has refused the runner's connection with the error ${error}`);
    };
    socket.write(Buffer.concat([Buffer.from('REDQ'), words(2, 2, link.length), link]));
    const reply = (await reader.link()).subarray(linkHeaderBytes);
    check(reply);
    const key = { key: reply.subarray(4, 4 + publicKeyBytes), format: 'der', type: 'spki' } as const;
    const padding = constants.RSA_PKCS1_OAEP_PADDING;
    const ticket = publicEncrypt({ ...key, padding }, Buffer.from(`${password}\0`));
    socket.write(Buffer.concat([words(byPassword), ticket]));
    check(await reader.bytes(4));
    return new SpiceChannel(socket, reader);
  }

  send(type: number, body: Buffer): void {
    this.socket.write(frame(type, body));
  }

  /** Passes each message to the listener. Never resolves, and rejects once the channel has closed. */
  async listen(listener: (type: number, body: Buffer) => void): Promise<never> {
    // The server sends no more after a window of messages, until they are acknowledged.
    let [window, unacknowledged] = [Infinity, 0];
    try {
      for (;;) {
        const { type, body } = await this.reader.message();
        if (++unacknowledged >= window) {
          this.send(ack, Buffer.alloc(0));
          unacknowledged = 0;
        }
        if (type === setAck) {
          [window, unacknowledged] = [body.readUInt32LE(4) || Infinity, 0];
          this.send(ackSync, body.subarray(0, 4));
        } else if (type === ping) this.send(pong, body.subarray(0, 12));
        else listener(type, body);
      }
    } finally {
      this.close();
    }
  }

  close(): void {
    this.socket.destroy();
  }
}
