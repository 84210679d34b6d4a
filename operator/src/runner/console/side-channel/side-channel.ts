import { Duplex } from 'node:stream';
import pLimit from 'p-limit';
import { Refusal } from '../../../model/access/refusal.ts';
import {
  maxClipboardBytes,
  maxFileBytes,
  pageMessageSchema,
  type Codec,
  type FileOffer,
  type PageMessage,
  type RunnerMessage,
  type Sharing,
} from '../../../model/console/side-channel.ts';
import { tryParseJson } from '../../../model/resource/json.ts';
import { onLines } from '../../qemu/lines.ts';
import { capabilities, type SpiceAgent } from '../spice/agent.ts';
import type { ChannelRequest, SpiceChannel } from '../spice/channel.ts';
import { agentMessages, channelTypes, words } from '../spice/wire.ts';
import { Clipboard } from './clipboard.ts';
import { FileTransfer } from './file-transfer.ts';
import { playbackCapabilities, relaySound } from './playback.ts';

/** JSON may take six bytes for one. */
const maxLineBytes = 6 * maxClipboardBytes + 100;
const sliceBytes = 64 * 1024;
/** Sound is dropped while this much waits for a slow network, so that its delay cannot grow. */
const maxSoundBacklog = 16 * 1024;
const maxBacklog = 4 * maxLineBytes;
const maxTransfers = 4;
const withPhysicalSize = 1 << 1;

type Size = Extract<PageMessage, { type: 'resize' }>;

/** Serves one browser's side channel, as the VM's SPICE client. It ends when `stream` or SPICE's main channel does. */
export class SideChannel {
  readonly stream: Duplex;
  private readonly clipboard: Clipboard;
  private readonly soundMutex = pLimit(1);
  private wantedCodec: Codec | null = null;
  private playback: { codec: Codec; channel: SpiceChannel } | undefined;
  private size: Size | undefined;
  private isResizing = false;
  private transfers = 0;
  private lastStatus = '';

  constructor(
    private readonly agent: SpiceAgent,
    private readonly openChannel: (request: ChannelRequest) => Promise<SpiceChannel>,
    private readonly sharing: () => Sharing,
  ) {
    const fromPage = new Duplex({ read: () => undefined });
    this.stream = new Duplex({
      read: () => undefined,
      write: (chunk: Buffer, _encoding, done) => done(void fromPage.push(chunk)),
    });
    onLines(fromPage, maxLineBytes, (line) => this.receive(tryParseJson(pageMessageSchema, line)));
    const may = (direction: string): boolean => ['both', direction].includes(sharing().clipboard);
    this.clipboard = new Clipboard(agent, may, this.tell);
    agent.presenceChanges.add(() => {
      this.reportStatus();
      void this.resize();
    });
    agent.closed.catch(() => this.stream.destroy());
    this.stream.once('close', () => {
      agent.close();
      this.playback?.channel.close();
    });
    this.reportStatus();
  }

  reportStatus(): void {
    const limits = { maxClipboardBytes, maxFileBytes };
    const status = { type: 'status', agent: this.agent.isPresent, ...this.sharing(), ...limits } as const;
    if (JSON.stringify(status) !== this.lastStatus) this.tell(status);
    this.lastStatus = JSON.stringify(status);
  }

  async sendFile(offer: FileOffer, content: AsyncIterable<Buffer>): Promise<void> {
    if (!this.sharing().fileTransfer) throw new Refusal('not-permitted', 'This desktop takes no files.');
    if (!(await this.agent.awaitPresence()) || this.agent.has(capabilities.noFileTransfer))
      throw new Refusal('no-agent', 'No spice-vdagent that takes files runs in the guest.');
    if (this.transfers >= maxTransfers)
      throw new Refusal('file-refused', `A desktop takes at most ${maxTransfers} files at a time.`);
    this.transfers++;
    await new FileTransfer(this.agent).send(offer, content).finally(() => this.transfers--);
  }

  private readonly tell = (message: RunnerMessage): void => {
    const { stream } = this;
    if (stream.readableLength > maxBacklog) stream.destroy();
    if (stream.destroyed || (message.type === 'sound' && stream.readableLength > maxSoundBacklog)) return;
    const line = Buffer.from(`${JSON.stringify(message)}\n`);
    for (let at = 0; at < line.length; at += sliceBytes) stream.push(line.subarray(at, at + sliceBytes));
  };

  private receive(message: PageMessage | undefined): void {
    if (message?.type === 'paste') this.clipboard.paste(message.text);
    else if (message?.type === 'resize') {
      this.size = message;
      void this.resize();
    } else if (message?.type === 'sound') {
      this.wantedCodec = message.codec;
      if (this.soundMutex.pendingCount === 0)
        this.soundMutex(() => this.switchSound()).catch(() => this.stream.destroy());
    }
  }

  /** The size in millimetres tells the guest how dense the person's display is. A CSS pixel is 1/96 inch. */
  private async resize(): Promise<void> {
    const { size } = this;
    if (!size || this.isResizing || !this.agent.has(capabilities.monitors)) return;
    const { width, height, scale } = size;
    const millimetres = Uint16Array.from([height, width], (pixels) =>
      Math.round((pixels * 25.4) / 96 / scale),
    );
    const monitor = words(1, withPhysicalSize, height, width, 32, 0, 0);
    this.isResizing = true;
    await this.agent.send(agentMessages.monitors, monitor, Buffer.from(millimetres.buffer));
    this.isResizing = false;
    if (this.size !== size) await this.resize();
  }

  private async switchSound(): Promise<void> {
    const codec = this.wantedCodec;
    if (codec === (this.playback?.codec ?? null)) return;
    this.playback?.channel.close();
    this.playback = undefined;
    if (!codec) return;
    const session = await this.agent.session;
    const request = { type: channelTypes.playback, session, capabilities: playbackCapabilities(codec) };
    const channel = await this.openChannel(request);
    if (this.stream.destroyed) return channel.close();
    this.playback = { codec, channel };
    relaySound(channel, this.tell).catch(() => this.playback?.channel === channel && this.stream.destroy());
  }
}
