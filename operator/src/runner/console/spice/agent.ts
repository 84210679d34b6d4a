import { Listeners } from '../../../listeners.ts';
import { maxClipboardBytes } from '../../../model/console/side-channel.ts';
import type { ChannelRequest, SpiceChannel } from './channel.ts';
import { AgentFraming, agentMessage, agentMessages, channelTypes, mainMessages, words } from './wire.ts';

const [agentStart, agentData] = [106, 107];
const chunkBytes = 2048;
const answerTimeoutMs = 10_000;
/** The guest is not trusted, so of a longer message only the beginning is kept. */
const maxKeptBytes = maxClipboardBytes + 8;

export const capabilities = {
  monitors: 1 << 1,
  reply: 1 << 2,
  clipboardByDemand: 1 << 5,
  selection: 1 << 6,
  crlf: 1 << 9,
  noFileTransfer: 1 << 13,
  detailedErrors: 1 << 14,
} as const;
/** Without `selection`, giving up the clipboard is an empty message, after which spice-vdagentd 0.22 sends nothing more. */
const offered =
  capabilities.selection |
  capabilities.monitors |
  capabilities.reply |
  capabilities.clipboardByDemand |
  capabilities.detailedErrors;

/** With this capability, the server grants fresh tokens whenever an agent appears. */
export const mainChannelRequest: ChannelRequest = {
  type: channelTypes.main,
  session: 0,
  capabilities: 1 << 2,
};

export interface AgentMessage {
  type: number;
  body: Buffer;
  isCut: boolean;
}

/** Talks to the guest's `spice-vdagent` through SPICE's main channel. The agent comes and goes with the desktop. */
export class SpiceAgent {
  /** The number with which further channels join this connection. */
  readonly session: Promise<number>;
  /** Rejects when the main channel has closed. */
  readonly closed: Promise<never>;
  readonly messages = new Listeners<AgentMessage>();
  readonly presenceChanges = new Listeners();
  private isGreeted = false;
  private announced: number | undefined;
  /** The server grants a token for each chunk that it has room for. */
  private tokens = 0;
  private outgoing: { rest: Buffer; sent: () => void }[] = [];
  private readonly framing = new AgentFraming();
  private incoming = { bytes: 0, parts: new Array<Buffer>() };
  private onSession = (_session: number): void => undefined;

  constructor(private readonly channel: SpiceChannel) {
    const session = new Promise<number>((resolve) => (this.onSession = resolve));
    this.closed = channel.listen((type, body) => this.receive(type, body)).finally(() => this.forget());
    this.session = Promise.race([session, this.closed.catch(() => 0)]);
  }

  get isPresent(): boolean {
    return this.announced !== undefined;
  }

  has(capability: number): boolean {
    return !!((this.announced ?? 0) & capability);
  }

  /** A new connection learns of the agent only when it answers, so this waits a little for that. */
  async awaitPresence(): Promise<boolean> {
    await this.session;
    if (this.isGreeted && !this.isPresent)
      await new Promise<void>((resolve) => {
        const finish = (): void => {
          clearTimeout(timer);
          unsubscribe();
          resolve();
        };
        const [timer, unsubscribe] = [setTimeout(finish, answerTimeoutMs), this.presenceChanges.add(finish)];
      });
    return this.isPresent;
  }

  /** Resolves once the server has the whole message, or the agent has gone. */
  send(type: number, ...parts: Buffer[]): Promise<void> {
    return new Promise((sent) => {
      this.outgoing.push({ rest: agentMessage(type, Buffer.concat(parts)), sent });
      this.flush();
    });
  }

  close(): void {
    this.channel.close();
  }

  private flush(): void {
    for (let next; this.tokens > 0 && (next = this.outgoing[0]); this.tokens--) {
      this.channel.send(agentData, next.rest.subarray(0, chunkBytes));
      next.rest = next.rest.subarray(chunkBytes);
      if (next.rest.length === 0) this.outgoing.shift()?.sent();
    }
  }

  private receive(type: number, body: Buffer): void {
    if (type === mainMessages.init) {
      this.onSession(body.readUInt32LE());
      if (body.readUInt32LE(16)) this.greet(body.readUInt32LE(20));
    } else if (type === mainMessages.agentConnectedWithTokens) this.greet(body.readUInt32LE());
    else if (type === mainMessages.agentDisconnected) this.forget();
    else if (type === mainMessages.agentData) this.collect(body);
    else if (type === mainMessages.agentTokens) {
      this.tokens += body.readUInt32LE();
      this.flush();
    }
  }

  private greet(tokens: number): void {
    [this.isGreeted, this.tokens] = [true, tokens];
    this.channel.send(agentStart, words(0xffffffff));
    void this.send(agentMessages.capabilities, words(1, offered));
  }

  private forget(): void {
    [this.isGreeted, this.announced, this.tokens] = [false, undefined, 0];
    this.framing.reset();
    this.presenceChanges.emit();
    for (const { sent } of this.outgoing.splice(0)) sent();
  }

  private collect(chunk: Buffer): void {
    const { type, data, isFirst, isLast } = this.framing.read(chunk);
    if (isFirst) this.incoming = { bytes: 0, parts: [] };
    const message = this.incoming;
    if (message.bytes <= maxKeptBytes) message.parts.push(Buffer.from(data));
    message.bytes += data.length;
    if (!isLast) return;
    const body = Buffer.concat(message.parts.splice(0));
    if (type === agentMessages.capabilities) this.onCapabilities(body);
    else this.messages.emit({ type, body, isCut: message.bytes > maxKeptBytes });
  }

  private onCapabilities(body: Buffer): void {
    const wantsOurs = body.readUInt32LE() !== 0;
    if (wantsOurs && this.outgoing.length === 0)
      void this.send(agentMessages.capabilities, words(0, offered));
    const previous = this.announced;
    this.announced = body.readUInt32LE(4);
    if (previous !== this.announced) this.presenceChanges.emit();
  }
}
