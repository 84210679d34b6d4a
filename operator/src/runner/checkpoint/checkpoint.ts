/**
 * A checkpoint is a machine at one instant, in a folder that never changes again: `checkpoint.json`, a qcow2 file for
 * each hard disk, and the machine's state. It is written under another name and then renamed, and it is renamed before it
 * is deleted. So after a crash each checkpoint is whole, and `sweep` removes the rest.
 */
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { allocatedBytes, ifPresent, syncFolder, writeAtomically } from '../../file-system.ts';
import { messageOf } from '../../log.ts';
import { tryParseJson } from '../../model/resource/json.ts';

const descriptionFile = 'checkpoint.json';

const descriptionSchema = z.object({
  format: z.literal(1),
  createdAt: z.string(),
  firmware: z.string(),
  /** In the order of the spec. `format` is that of the VM's own disk. */
  disks: z.array(z.object({ name: z.string(), format: z.enum(['raw', 'qcow2']) })),
  /** What its use records, such as who took it. */
  about: z.record(z.string(), z.unknown()),
});

export type Description = Omit<z.output<typeof descriptionSchema>, 'format'>;
export type Checkpoint = Description & { name: string; bytes: number };

export const diskIn = (folder: string, disk: string): string => join(folder, `${disk}.qcow2`);
export const unfinished = (folder: string): string => `${folder}.new`;
export const isLeftover = (name: string): boolean => /\.(new|gone)$/.test(name);

export function describe(folder: string, description: Description): Promise<void> {
  return writeAtomically(
    join(folder, descriptionFile),
    JSON.stringify({ format: 1, ...description }, null, 2),
  );
}

/** `fill` writes and flushes the files, and calls `describe`. If it fails, nothing is left. */
export async function makeCheckpoint(
  folder: string,
  fill: (staging: string) => Promise<void>,
): Promise<void> {
  const staging = unfinished(folder);
  try {
    await mkdir(staging, { recursive: true, mode: 0o700 });
    await fill(staging);
    await syncFolder(staging);
    await rename(staging, folder);
    await syncFolder(dirname(folder));
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

export async function readDescription(folder: string): Promise<Description> {
  const file = join(folder, descriptionFile);
  const text = await readFile(file, 'utf8').catch((cause: unknown) => {
    throw new Error(`${folder} cannot be read: ${messageOf(cause)}`, { cause });
  });
  const description = tryParseJson(descriptionSchema, text);
  if (!description) throw new Error(`${file} is damaged, or from a later release.`);
  return description;
}

async function readCheckpoint(parent: string, name: string): Promise<Checkpoint> {
  const folder = join(parent, name);
  const description = await readDescription(folder);
  const bytes = await allocatedBytes(description.disks.map((disk) => diskIn(folder, disk.name)));
  return { ...description, name, bytes };
}

export async function checkpointNames(parent: string): Promise<string[]> {
  return ((await ifPresent(readdir(parent))) ?? []).filter((name) => !isLeftover(name));
}

/** Oldest first. A damaged checkpoint is reported and left out, and its folder stays. */
export async function readCheckpoints(
  parent: string,
  onDamage: (message: string) => void,
): Promise<Checkpoint[]> {
  const read = (name: string) =>
    readCheckpoint(parent, name).catch((error: unknown) => void onDamage(messageOf(error)));
  const checkpoints = await Promise.all((await checkpointNames(parent)).map(read));
  return checkpoints.flatMap((each) => each ?? []).sort((a, b) => a.createdAt.localeCompare(b.createdAt));
}

export async function deleteCheckpoint(folder: string): Promise<void> {
  await ifPresent(rename(folder, `${folder}.gone`));
  await rm(`${folder}.gone`, { recursive: true, force: true });
}

export async function sweep(parent: string): Promise<void> {
  for (const name of ((await ifPresent(readdir(parent))) ?? []).filter(isLeftover))
    await rm(join(parent, name), { recursive: true, force: true });
}
