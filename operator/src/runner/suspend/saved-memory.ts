/**
 * A suspended VM is a checkpoint with memory, named `suspended`. It has no disks of its own: the VM's disks stay in
 * their place, and the checkpoint records how they were left.
 */
import { hash } from 'node:crypto';
import { open, stat } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { ifPresent, syncFolder } from '../../file-system.ts';
import { suspendedSchema } from '../../model/checkpoint/records.ts';
import { MiB } from '../../model/resource/sizes.ts';
import { deleteCheckpoint, readDescription, sweep } from '../checkpoint/checkpoint.ts';
import type { PlacedDisk } from '../checkpoint/machine-files.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { hardwareSchema, stateSchema } from '../context/runner-state.ts';
import { stampOf } from '../launch/overlay.ts';
import { cpusSchema } from './cpus.ts';
import { streamSchema } from './migration.ts';

const savedMemorySchema = z.object({
  suspended: suspendedSchema,
  /** What the runner knew at that instant, such as the spec and who was logged in. */
  state: stateSchema.extend({ hardware: hardwareSchema }),
  cpus: cpusSchema,
  /** By the disk's name. */
  stamps: z.record(z.string(), z.string()),
  stream: streamSchema,
});

export type SavedMemory = z.output<typeof savedMemorySchema>;

type Place = Pick<RunnerEnvironment, 'memoryFolder'>;

export function checkpointFolder({ memoryFolder }: Place): string {
  if (!memoryFolder) throw new Error('The VM has no place for its memory. Stop and start it.');
  return join(memoryFolder, 'suspended');
}

export const streamIn = (folder: string): string => join(folder, 'memory');

export async function hasSavedMemory(place: Place): Promise<boolean> {
  return !!place.memoryFolder && !!(await ifPresent(stat(checkpointFolder(place))));
}

export async function readSavedMemory(place: Place): Promise<SavedMemory> {
  const folder = checkpointFolder(place);
  const { data } = savedMemorySchema.safeParse((await readDescription(folder)).about);
  if (!data) throw new Error(`The description in ${folder} is damaged, or from a later release.`);
  return data;
}

/** Once this has resolved, no crash can bring the memory back. What an interrupted save has left goes too. */
export async function deleteSavedMemory(place: Place): Promise<void> {
  if (!place.memoryFolder) return;
  await deleteCheckpoint(checkpointFolder(place));
  await sweep(place.memoryFolder);
  await ifPresent(syncFolder(place.memoryFolder));
}

/**
 * Changes when the disk does. A block device has no time of its last write, so its beginning stands for it: that has
 * the partition table, and usually the first file system's superblock.
 */
export async function diskStamp({ path, isDevice }: PlacedDisk): Promise<string> {
  if (!isDevice) return (await stampOf(path)) ?? 'missing';
  const device = await open(path);
  const { buffer } = await device.read(Buffer.alloc(8 * MiB)).finally(() => device.close());
  return hash('sha256', buffer);
}
