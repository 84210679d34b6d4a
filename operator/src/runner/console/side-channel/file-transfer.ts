import { randomInt } from 'node:crypto';
import { Refusal } from '../../../model/access/refusal.ts';
import type { FileOffer } from '../../../model/console/side-channel.ts';
import type { SpiceAgent } from '../spice/agent.ts';
import { agentMessages, words } from '../spice/wire.ts';

const statuses = { ready: 0, cancelled: 1, done: 3 };
const causes: Record<number, string> = {
  4: "the guest's disk is full",
  5: "the guest's screen is locked",
  6: 'nobody is logged in to the guest',
  7: "the guest's agent is set to take no files",
};
const pieceBytes = 32 * 1024;
/** The transfer fails if either the guest or the sender does nothing for this long. */
const stallMs = 60_000;

/** The agent reads the offer as a GLib key file, which drops a value's leading spaces unless they are escaped. */
const offerText = ({ name, size }: FileOffer): string =>
  `[vdagent-file-xfer]\nname=${name.replaceAll(' ', '\\s')}\nsize=${size}\n\0`;

const failure = (cause: string): Refusal => new Refusal('file-refused', `The transfer failed, as ${cause}.`);

/** Streams one file to the guest's agent, which removes what it has written if the transfer does not finish. */
export class FileTransfer {
  private readonly id = randomInt(1, 2 ** 32);
  private readonly seen = new Set<number>();
  private failed: Refusal | undefined;
  private wake = (): void => undefined;

  constructor(private readonly agent: SpiceAgent) {}

  async send(offer: FileOffer, content: AsyncIterable<Buffer>): Promise<void> {
    const { agent, id } = this;
    const chunks = content[Symbol.asyncIterator]();
    const subscriptions = [
      agent.messages.add(({ type, body }) => {
        if (type === agentMessages.fileStatus && body.readUInt32LE() === id)
          this.onStatus(body.readUInt32LE(4));
      }),
      agent.presenceChanges.add(() => this.fail('the console or the session has ended')),
    ];
    try {
      await this.step(agent.send(agentMessages.fileStart, words(id), Buffer.from(offerText(offer))));
      while (!this.seen.has(statuses.ready)) await this.step();
      await this.sendContent(offer.size, chunks);
      while (!this.seen.has(statuses.done)) await this.step();
    } catch (error) {
      if (agent.isPresent) void agent.send(agentMessages.fileStatus, words(id, statuses.cancelled));
      throw error instanceof Refusal ? error : failure('the upload was cut off');
    } finally {
      for (const unsubscribe of subscriptions) unsubscribe();
      // This lets go of the stream, so that the caller can drain it. It may have to wait for a chunk that was asked for.
      chunks.return?.().catch(() => undefined);
    }
  }

  private async sendContent(size: number, chunks: AsyncIterator<Buffer>): Promise<void> {
    // An empty file needs one empty piece, or the agent would wait for ever.
    if (size === 0) await this.sendPiece(Buffer.alloc(0));
    for (let left = size; left > 0;) {
      const next = await this.step(chunks.next());
      if (!next || next.done) throw failure('the upload was cut off');
      const chunk = next.value.subarray(0, left);
      for (let at = 0; at < chunk.length; at += pieceBytes)
        await this.sendPiece(chunk.subarray(at, at + pieceBytes));
      left -= chunk.length;
    }
  }

  private sendPiece(piece: Buffer): Promise<void> {
    return this.step(this.agent.send(agentMessages.fileData, words(this.id, piece.length, 0), piece));
  }

  /** Waits for `work`, or without it for the agent's next status. Throws as soon as the transfer has failed. */
  private step<T>(work?: Promise<T>): Promise<T | undefined> {
    const timer = setTimeout(() => this.fail('nothing moved for a minute'), stallMs);
    return new Promise<T | undefined>((resolve, reject) => {
      work?.then(resolve, reject);
      this.wake = () => (this.failed ? reject(this.failed) : work ? undefined : resolve(undefined));
      if (this.failed) this.wake();
    }).finally(() => clearTimeout(timer));
  }

  private onStatus(status: number): void {
    if (status !== statuses.ready && status !== statuses.done)
      return this.fail(causes[status] ?? 'the guest could not save it');
    this.seen.add(status);
    this.wake();
  }

  private fail(cause: string): void {
    this.failed ??= failure(cause);
    this.wake();
  }
}
