import type { Stats } from 'node:fs';
import { mkdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import pLimit from 'p-limit';
import { MiB } from '../model/resource/sizes.ts';
import { convertDisk } from '../runner/launch/qemu-img.ts';
import { checksumOf, copyWithChecksum } from './copy-file.ts';
import { storedPath, type Entry } from './format.ts';
import type { Meter } from './progress.ts';

/** A file with more holes than this is packed, so that they need not be read. */
const maxHoleBytes = 8 * MiB;

export interface Source {
  file: string;
  /** Where to read the file's content instead. */
  nbd?: { url: string; cwd: string };
  /** The file is a qcow2 image with a backing file of its own, which the copy must include. */
  isLayered?: boolean;
  /** Nothing waits for this file, so it is copied beside the others. That keeps the target busy while a guest freezes. */
  isInBackground?: boolean;
}

/** Copies files into a backup's folder, and keeps its table of contents. */
export class BackupWriter {
  private readonly entries = new Map<string, Entry>();
  private readonly pathByInode = new Map<string, string>();
  private readonly checksums = new Map<string, Promise<string>>();
  private readonly background = pLimit(1);
  private readonly backgroundCopies: Promise<void>[] = [];

  constructor(
    private readonly folder: string,
    private readonly meter: Meter,
    private readonly signal: AbortSignal,
  ) {}

  /** `path` is where the file belongs in the data folder. Adding a path again replaces it. */
  async add(path: string, source: Source): Promise<void> {
    const stats = await stat(source.file);
    const inode = `${stats.dev} ${stats.ino} ${stats.size} ${stats.mtimeMs}`;
    const sameAs = this.pathByInode.get(inode);
    if (sameAs !== undefined) return void (sameAs !== path && this.entries.set(path, { path, sameAs }));
    this.pathByInode.set(inode, path);
    if (!source.isInBackground) return this.copy(path, source, stats);
    const copy = this.background(() => this.copy(path, source, stats));
    // `finish` reports its failure.
    copy.catch(() => undefined);
    this.backgroundCopies.push(copy);
  }

  private async copy(path: string, { file, nbd, isLayered }: Source, stats: Stats): Promise<void> {
    const { signal } = this;
    signal.throwIfAborted();
    const isPacked =
      !isLayered && (!!nbd || !stats.isFile() || stats.size - stats.blocks * 512 > maxHoleBytes);
    const stored = storedPath({ path, isPacked });
    const [to, onProgress] = [join(this.folder, stored), this.meter.part(stats.blocks * 512)];
    await mkdir(dirname(to), { recursive: true, mode: 0o700 });
    if (isPacked || isLayered) {
      const fromFormat = isLayered ? 'qcow2' : 'raw';
      await convertDisk({
        from: nbd?.url ?? file,
        cwd: nbd?.cwd,
        fromFormat,
        to,
        toFormat: 'qcow2',
        signal,
        onProgress,
      });
      // The checksum is worked out while the next file is copied. `finish` reports its failure.
      const sum = checksumOf(to, { signal });
      sum.catch(() => undefined);
      this.checksums.set(stored, sum);
    } else
      this.checksums.set(stored, Promise.resolve(await copyWithChecksum(file, to, { signal, onProgress })));
    const size = isPacked && stats.isFile() ? stats.size : undefined;
    const storedBytes = (await stat(to)).size;
    this.entries.set(path, {
      path,
      mode: stats.mode & 0o666,
      modifiedAt: stats.mtimeMs,
      isPacked,
      size,
      storedBytes,
    });
  }

  /** Takes back all files below this path. They must be the latest that were added. */
  async drop(prefix: string): Promise<void> {
    const isBelow = (path: string): boolean => path.startsWith(`${prefix}/`);
    for (const map of [this.entries, this.checksums])
      for (const path of map.keys()) if (isBelow(path)) map.delete(path);
    for (const [inode, path] of this.pathByInode) if (isBelow(path)) this.pathByInode.delete(inode);
    await rm(join(this.folder, prefix), { recursive: true, force: true });
  }

  /** Resolves once nothing is being written any more. Abort the signal first. */
  async close(): Promise<void> {
    await Promise.allSettled(this.backgroundCopies);
  }

  async finish(): Promise<{ files: Entry[]; checksums: Map<string, string> }> {
    await Promise.all(this.backgroundCopies);
    const checksums = new Map<string, string>();
    for (const [path, sum] of this.checksums) checksums.set(path, await sum);
    return { files: [...this.entries.values()], checksums };
  }
}
