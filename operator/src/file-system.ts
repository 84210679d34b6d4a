import { spawnSync } from 'node:child_process';
import { open, readFile, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof Error && 'code' in error && error.code === code;
}

/** Resolves with undefined if the file does not exist. Any other failure is thrown. */
export function ifPresent<T>(operation: Promise<T>): Promise<T | undefined> {
  return operation.catch((error: unknown) => {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  });
}

export function succeeds(operation: Promise<unknown>): Promise<boolean> {
  return operation.then(
    () => true,
    () => false,
  );
}

export function readIfPresent(file: string): Promise<string | undefined> {
  return ifPresent(readFile(file, 'utf8'));
}

export async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}

/** After a crash or on a full disk, the file has its old or its new content. Writes to one file must not overlap. */
export async function writeAtomically(file: string, content: string | Uint8Array): Promise<void> {
  const partial = `${file}.new`;
  const handle = await open(partial, 'w', 0o600);
  try {
    await handle.writeFile(content);
    await handle.sync();
    await rename(partial, file);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  } finally {
    await handle.close();
  }
  await syncFolder(dirname(file));
}

/** Locks the file until its handle is closed or the process ends. Resolves with undefined if another has the lock. */
export async function tryLock(path: string): Promise<FileHandle | undefined> {
  const file = await open(path, 'a');
  // The lock belongs to the open file, so it outlives flock(1).
  const { status, error, stderr } = spawnSync('flock', ['--nonblock', '3'], {
    stdio: ['ignore', 'ignore', 'pipe', file.fd],
  });
  if (status === 0) return file;
  await file.close();
  if (error) throw new Error(`Cannot lock ${path}: ${error.message}. Install flock, from util-linux.`);
  if (status !== 1) throw new Error(`Cannot lock ${path}: ${String(stderr).trim()}`);
  return undefined;
}

/** The space that the files take on their disk, without their holes. */
export async function allocatedBytes(paths: string[]): Promise<number> {
  const stats = await Promise.all(paths.map((path) => stat(path)));
  return stats.reduce((sum, { blocks }) => sum + blocks * 512, 0);
}
