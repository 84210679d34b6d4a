import { t } from 'i18next';
import { ApiError } from '../../../api/request.ts';
import { upload } from '../../../api/upload.ts';
import { fileUrl } from '../../../api/vms.ts';
import { explainError } from '../../../i18n/explain.ts';
import { formatRam } from '../../../i18n/format.ts';
import { Observable } from '../../../state/observable.ts';
import type { GuestStatus, SideChannel } from './side-channel.ts';

export interface Transfers {
  current?: { name: string; fraction: number; waiting: number };
  /** The names of the files that have arrived, and a message for each that has not. */
  sent: string[];
  errors: string[];
}

const maxQueued = 100;

/** Why no file can be sent, or undefined if one can. */
export function obstacleToFiles(status: GuestStatus | undefined): string | undefined {
  if (!status) return t('console:noChannel');
  if (!status.fileTransfer) return t('console:files.off');
  return status.agent ? undefined : t('console:noAgent');
}

/** Sends files to the guest, one after another. */
export class FileQueue {
  readonly transfers = new Observable<Transfers>({ sent: [], errors: [] });
  #queue: File[] = [];
  #running: AbortController | undefined;

  constructor(private readonly channel: SideChannel) {
    channel.signal.addEventListener('abort', () => this.cancel());
  }

  add(files: File[], folders: string[] = []): void {
    const obstacle = obstacleToFiles(this.channel.status.current);
    if (obstacle) return this.update({ errors: [obstacle] });
    if (this.#queue.length + files.length > maxQueued)
      return this.update({ errors: [t('console:files.tooMany', { count: maxQueued })] });
    const errors = folders.map((name) => t('console:files.folder', { name }));
    this.update(
      this.#running ? { errors: [...this.transfers.current.errors, ...errors] } : { sent: [], errors },
    );
    this.#queue.push(...files);
    if (!this.#running) void this.#run();
  }

  /** Ends the transfer that is under way, and those that wait. */
  cancel(): void {
    this.#queue = [];
    this.#running?.abort();
  }

  update(change: Partial<Transfers>): void {
    this.transfers.set({ ...this.transfers.current, ...change });
  }

  async #run(): Promise<void> {
    for (let file; (file = this.#queue.shift());) {
      const { signal } = (this.#running = new AbortController());
      const { name } = file;
      try {
        await this.#send(file, signal);
        this.update({ sent: [...this.transfers.current.sent, name] });
      } catch (error) {
        const message = t('console:files.failed', { name, cause: this.#explain(error) });
        if (!signal.aborted) this.update({ errors: [...this.transfers.current.errors, message] });
      }
    }
    this.#running = undefined;
    this.update({ current: undefined });
  }

  #send(file: File, signal: AbortSignal): Promise<void> {
    const { vm, status } = this.channel;
    const limit = status.current?.maxFileBytes ?? Infinity;
    if (file.size > limit) throw new RangeError(t('console:files.tooLarge', { size: formatRam(limit) }));
    const onProgress = (bytes: number): void =>
      this.update({
        current: { name: file.name, fraction: bytes / (file.size || 1), waiting: this.#queue.length },
      });
    onProgress(0);
    return upload(fileUrl(vm, file), file, { signal, onProgress });
  }

  #explain(error: unknown): string {
    if (error instanceof RangeError) return error.message;
    // The portal's own limit was checked before, so this one is a proxy's.
    return error instanceof ApiError && error.status === 413 ? t('console:files.proxy') : explainError(error);
  }
}
