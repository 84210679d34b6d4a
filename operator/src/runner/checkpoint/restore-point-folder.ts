/** A VM's restore points are checkpoints in the folder `restore-points`, beside its first disk. */
import { mkdir, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { ifPresent, syncFolder, writeAtomically } from '../../file-system.ts';
import type { Log } from '../../log.ts';
import type { RestorePoint, RestorePointTask } from '../../model/checkpoint/records.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { stampOf } from '../launch/overlay.ts';
import * as checkpoints from './checkpoint.ts';
import {
  allocatedBytes,
  copyState,
  ownState,
  placeDisks,
  requireRoom,
  type PlacedDisk,
} from './machine-files.ts';
import { convertDisk, diskInfo } from './qemu-img.ts';

export const restorePointsFolder = 'restore-points';

/** Going back first copies each file beside the one that it replaces, with this ending. */
export const stagedEnding = '.restored';
/** This file in the data folder says that all copies are whole, so that a crash cannot undo the decision. */
const commitFile = 'restore-committed';

const aboutSchema = z.object({ by: z.string().optional(), tenure: z.string() });

/** Copies the disks and the machine's state into a folder, and resolves with their instant. */
export type Capture = (disks: PlacedDisk[], folder: string) => Promise<Date>;

export class RestorePointFolder {
  private constructor(
    readonly path: string,
    readonly disks: PlacedDisk[],
    private readonly firmware: string,
    private readonly environment: RunnerEnvironment,
  ) {}

  static async of(machine: Machine, environment: RunnerEnvironment): Promise<RestorePointFolder> {
    const disks = await placeDisks(machine, environment);
    const first = disks.find(({ isDevice }) => !isDevice);
    const path = join(first ? dirname(first.path) : environment.dataFolder, restorePointsFolder);
    return new RestorePointFolder(path, disks, machine.firmware, environment);
  }

  async list(log: Log): Promise<RestorePoint[]> {
    const found = await checkpoints.readCheckpoints(this.path, (message) => log.warn(message));
    return found.flatMap(({ name: id, createdAt, bytes, about }) => {
      const { data } = aboutSchema.safeParse(about);
      return data ? { id, createdAt, bytes, ...data } : [];
    });
  }

  async take({ point, by, tenure }: RestorePointTask, capture: Capture): Promise<void> {
    const { disks, firmware } = this;
    const device = disks.find(({ isDevice }) => isDevice);
    if (device)
      throw new Error(`The disk ${device.name} is a block device, which has no room for restore points.`);
    if (await ifPresent(stat(this.folderOf(point)))) return;
    await mkdir(this.path, { recursive: true, mode: 0o700 });
    await requireRoom(this.path, await allocatedBytes(disks.map(({ path }) => path)), this.environment);
    await checkpoints.makeCheckpoint(this.folderOf(point), async (staging) => {
      const createdAt = (await capture(disks, staging)).toISOString();
      const described = disks.map(({ name, format }) => ({ name, format }));
      await checkpoints.describe(staging, { createdAt, firmware, disks: described, about: { by, tenure } });
    });
  }

  delete(point: string): Promise<void> {
    return checkpoints.deleteCheckpoint(this.folderOf(point));
  }

  /** The VM must be stopped. A disk that was added after the restore point stays as it is. */
  async restore(point: string, signal: AbortSignal): Promise<void> {
    const { dataFolder } = this.environment;
    const folder = this.folderOf(point);
    const saved = (await checkpoints.readDescription(folder)).disks;
    const disks = this.disks.filter((disk) => saved.some(({ name }) => name === disk.name));
    const copyOf = ({ name }: PlacedDisk): string => checkpoints.diskIn(folder, name);
    await requireRoom(this.path, await allocatedBytes(disks.map(copyOf)), this.environment);
    try {
      for (const disk of disks) {
        const { backing } = await diskInfo(copyOf(disk), 'qcow2');
        const ownBase = disk.format === 'qcow2' ? await stampOf(disk.files.base) : undefined;
        if (disk.isDevice || ownBase !== (await stampOf(join(folder, basename(disk.files.base)))))
          throw new Error(`The disk ${disk.name} has been replaced since this restore point was taken.`);
        const to = disk.path + stagedEnding;
        await convertDisk({
          from: copyOf(disk),
          fromFormat: 'qcow2',
          to,
          toFormat: disk.format,
          backing,
          signal,
        });
        await syncFolder(dirname(to));
      }
      await copyState(ownState, folder, dataFolder, stagedEnding);
      await writeAtomically(join(dataFolder, commitFile), '');
    } finally {
      await this.recover();
    }
  }

  /** Finishes or undoes whatever a crash has interrupted. The VM must be stopped. */
  async recover(): Promise<void> {
    const { dataFolder } = this.environment;
    const isCommitted = await ifPresent(stat(join(dataFolder, commitFile)));
    const disks = this.disks.flatMap(({ path, isDevice }) => (isDevice ? [] : path));
    for (const file of [...disks, ...ownState.map((name) => join(dataFolder, name))]) {
      if (isCommitted)
        await ifPresent(rename(file + stagedEnding, file).then(() => syncFolder(dirname(file))));
      for (const leftover of [stagedEnding, `${stagedEnding}.new`])
        await rm(file + leftover, { force: true });
    }
    for (const name of [commitFile, `${commitFile}.new`]) await rm(join(dataFolder, name), { force: true });
    if (isCommitted) await syncFolder(dataFolder);
    await checkpoints.sweep(this.path);
  }

  /** The id comes from the VM's status, and becomes a path. */
  private folderOf(point: string): string {
    if (!/^[\da-f]{12}$/.test(point)) throw new Error(`${JSON.stringify(point)} is no restore point's id.`);
    return join(this.path, point);
  }
}
