import { execFile } from 'node:child_process';
import { open, type FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { MiB } from '../model/resource/sizes.ts';
import { whileFlushing } from '../runner/launch/qemu-img.ts';
import { startChecksum } from './checksum.ts';

const chunkBytes = MiB;
const zeros = Buffer.alloc(chunkBytes);

export interface Reading {
  signal: AbortSignal;
  onProgress?: (fraction: number) => void;
}

async function writeAll(target: FileHandle, chunk: Buffer, position: number): Promise<void> {
  for (let done = 0; done < chunk.length;)
    done += (await target.write(chunk, done, chunk.length - done, position + done)).bytesWritten;
}

/** The next chunk is read and the last one written while this thread works out the checksum. */
async function digest(
  source: FileHandle,
  target: FileHandle | undefined,
  { signal, onProgress }: Reading,
): Promise<string> {
  const { size } = await source.stat();
  const length = Math.min(chunkBytes, size + 1);
  let [buffer, spare] = [Buffer.allocUnsafe(length), Buffer.allocUnsafe(length)];
  const sum = await startChecksum();
  let position = 0;
  for (let { bytesRead } = await source.read(buffer); bytesRead > 0; [buffer, spare] = [spare, buffer]) {
    signal.throwIfAborted();
    const chunk = buffer.subarray(0, bytesRead);
    const isHole = chunk.equals(zeros);
    const transfers = Promise.all([
      source.read(spare),
      target && !isHole && writeAll(target, chunk, position),
    ]);
    sum.update(chunk);
    position += bytesRead;
    [{ bytesRead }] = await transfers;
    onProgress?.(Math.min(1, position / size));
  }
  await target?.truncate(position);
  return sum.hex();
}

/** Resolves with the file's checksum. */
export async function checksumOf(path: string, reading: Reading): Promise<string> {
  const source = await open(path);
  return digest(source, undefined, reading).finally(() => source.close());
}

/** Copies a file sparsely, and resolves with its checksum. A small file is left for `flushFileSystem`. */
export async function copyWithChecksum(from: string, to: string, reading: Reading): Promise<string> {
  const source = await open(from);
  let sum = '';
  const copy = async (): Promise<void> => {
    const target = await open(to, 'w', 0o600);
    sum = await digest(source, target, reading).finally(() => target.close());
  };
  try {
    await ((await source.stat()).size > chunkBytes ? whileFlushing(to, copy) : copy());
  } finally {
    await source.close();
  }
  return sum;
}

export async function flushFileSystem(path: string): Promise<void> {
  await promisify(execFile)('sync', ['--file-system', '--', path]);
}
