/** The layout of SPICE's messages, as far as the runner needs it. Numbers are little-endian. */

export const channelTypes = { main: 1, playback: 5 } as const;
export const mainMessages = {
  init: 103,
  agentDisconnected: 108,
  agentData: 109,
  agentTokens: 110,
  agentConnectedWithTokens: 115,
} as const;
/** The messages of `spice-vdagent`, which travel within the main channel's `agentData`. */
export const agentMessages = {
  monitors: 2,
  clipboard: 4,
  capabilities: 6,
  clipboardGrab: 7,
  clipboardRequest: 8,
  fileStart: 10,
  fileStatus: 11,
  fileData: 12,
} as const;

export const linkHeaderBytes = 16;
/** How long either side may take to open a channel. */
export const linkTimeoutMs = 10_000;
const agentHeaderBytes = 20;
/** The capability with which a message's header is only its type and its length. */
export const miniHeader = 1 << 3;
const miniHeaderBytes = 6;
/** The largest that SPICE sends on these channels is a ping of 250 kB, with which it measures the network. */
const maxBytes = 2 ** 20;

export const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);

export function frame(type: number, body: Buffer): Buffer {
  return Buffer.concat([Buffer.of(type, type >> 8), words(body.length), body]);
}

export function agentMessage(type: number, body: Buffer): Buffer {
  return Buffer.concat([words(1, type, 0, 0, body.length), body]);
}

export interface AgentChunk {
  /** The type of the message to which the chunk belongs. */
  type: number;
  /** The chunk's part of that message's body. */
  data: Buffer;
  isFirst: boolean;
  isLast: boolean;
}

/** Follows the agent's messages through the chunks of `agentData`. A chunk never holds parts of two messages. */
export class AgentFraming {
  private type = 0;
  private missing = 0;

  read(chunk: Buffer): AgentChunk {
    const isFirst = this.missing <= 0;
    if (isFirst) [this.type, this.missing] = [chunk.readUInt32LE(4), chunk.readUInt32LE(16)];
    const data = isFirst ? chunk.subarray(agentHeaderBytes) : chunk;
    this.missing -= data.length;
    return { type: this.type, data, isFirst, isLast: this.missing <= 0 };
  }

  /** Call this when the agent has gone, since it may have left a message unfinished. */
  reset(): void {
    this.missing = 0;
  }
}

/** Reads exact amounts from a stream. Each read fails once the stream has ended. */
export class WireReader {
  private buffered: Buffer = Buffer.alloc(0);
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(stream: AsyncIterable<Buffer>) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  async bytes(length: number): Promise<Buffer> {
    if (length > maxBytes) throw new Error('A SPICE message is too large');
    while (this.buffered.length < length) this.buffered = Buffer.concat([this.buffered, await this.chunk()]);
    const bytes = this.buffered.subarray(0, length);
    this.buffered = this.buffered.subarray(length);
    return bytes;
  }

  /** Whatever comes next, for passing it on unread. */
  async some(): Promise<Buffer> {
    return this.buffered.length > 0 ? this.bytes(this.buffered.length) : this.chunk();
  }

  /** The message with which either side opens a connection, with its header. */
  async link(): Promise<Buffer> {
    const header = await this.bytes(linkHeaderBytes);
    return Buffer.concat([header, await this.bytes(header.readUInt32LE(12))]);
  }

  async message(): Promise<{ type: number; body: Buffer }> {
    const header = await this.bytes(miniHeaderBytes);
    return { type: header.readUInt16LE(), body: await this.bytes(header.readUInt32LE(2)) };
  }

  private async chunk(): Promise<Buffer> {
    const next = await this.chunks.next();
    if (next.done) throw new Error('The SPICE connection has closed');
    return next.value;
  }
}
