/**
 * A parent is a checkpoint with memory. Its guest's RAM is a file that clones map, and the rest of the machine is a
 * short stream. Its disks hold only what the boot has written, and each clone gets a copy of them. So no disk stands on
 * a parent, which can go as soon as no clone runs.
 */
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { parentIdSchema, parentSchema } from '../../model/checkpoint/parent-records.ts';
import { cdDrives, hardDisks, type HardDisk } from '../../model/vm/machine.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import { diskIn, readDescription } from '../checkpoint/checkpoint.ts';
import { versionFolder } from '../checkpoint/from-version.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { cdSource } from '../launch/launch.ts';
import { stampOf } from '../launch/overlay.ts';
import { cpusSchema } from '../suspend/cpus.ts';
import { streamSchema } from '../suspend/migration.ts';

const aboutSchema = parentSchema.extend({
  kvm: z.boolean(),
  cpus: cpusSchema,
  stream: streamSchema,
  /** By path, the images that the guest has read from, as they were then. */
  images: z.record(z.string(), z.string()),
  ramStamp: z.string(),
  guest: z.object({
    agentGreeted: z.boolean(),
    agentResumes: z.boolean(),
    hasReadyDesktop: z.boolean(),
    renewsIdentity: z.boolean(),
  }),
});

export type FrozenParent = z.output<typeof aboutSchema>;

export const ramIn = (folder: string): string => join(folder, 'ram');
export const devicesIn = (folder: string): string => join(folder, 'devices');
export const diskPathIn = (folder: string, disk: string): string => join(folder, `${disk}.img`);

export function parentFolder({ parentsFolder }: RunnerEnvironment, pool: string, id: string): string {
  return join(parentsFolder, pool, parentIdSchema.parse(id));
}

export async function readParent(folder: string): Promise<FrozenParent> {
  const { data } = aboutSchema.safeParse((await readDescription(folder)).about);
  if (!data) throw new Error(`The description in ${folder} is damaged, or from another release.`);
  return data;
}

/** The image with which each hard disk begins, or undefined for one that begins empty. */
export async function baseImagesOf(
  machine: Machine,
  { imageFolder, versionsFolder, order }: RunnerEnvironment,
): Promise<(string | undefined)[]> {
  const version = order?.image && versionFolder(versionsFolder, { ...order.image, image: order.image.name });
  const inVersion = version ? (await readDescription(version)).disks : [];
  const baseOf = ({ image, baseImage }: HardDisk): string | undefined => {
    if (image) return version && diskIn(version, inVersion.shift()?.name ?? '');
    return baseImage && resolve(imageFolder, baseImage);
  };
  return hardDisks(machine).map(baseOf);
}

/** Changes if a base image or a CD is replaced. */
export async function imageStamps(
  machine: Machine,
  environment: RunnerEnvironment,
): Promise<Record<string, string>> {
  const cds = await Promise.all(cdDrives(machine).map((cd) => cdSource(cd, environment.imageFolder)));
  const stamps: Record<string, string> = {};
  for (const path of [...(await baseImagesOf(machine, environment)), ...cds])
    if (path?.startsWith('/')) stamps[path] = (await stampOf(path)) ?? 'missing';
  return stamps;
}
