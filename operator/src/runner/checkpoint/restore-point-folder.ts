/** A VM's restore points are checkpoints in the folder `restore-points`, beside its first disk. */
import { mkdir, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { allocatedBytes, ifPresent, syncFolder, writeAtomically } from '../../file-system.ts';
import type { Log } from '../../log.ts';
import type { RestorePoint, RestorePointTask } from '../../model/checkpoint/records.ts';
import { isTaskId } from '../../model/checkpoint/restore-points.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { stampOf } from '../launch/overlay.ts';
import { deleteSavedMemory } from '../suspend/saved-memory.ts';
import * as checkpoints from './checkpoint.ts';
import { copyState, ownState, placeDisks, withRoom, type PlacedDisk } from './machine-files.ts';
import { convertDisk, diskInfo } from '../launch/qemu-img.ts';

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
    const fill = async (staging: string): Promise<void> => {
      const createdAt = (await capture(disks, staging)).toISOString();
      const described = disks.map(({ name, format }) => ({ name, format }));
      await checkpoints.describe(staging, { createdAt, firmware, disks: described, about: { by, tenure } });
    };
    const bytes = await allocatedBytes(disks.map(({ path }) => path));
    await withRoom(this.path, bytes, this.environment, () =>
      checkpoints.makeCheckpoint(this.folderOf(point), fill),
    );
  }

  delete(point: string): Promise<void> {
    return checkpoints.deleteCheckpoint(this.folderOf(point));
  }

  /** Throws whatever `restore` would throw before it began. */
  checkRestorable(point: string): Promise<void> {
    return this.withDisksOf(point, () => Promise.resolve());
  }

  /** The VM must be stopped, and loses its saved memory. A disk that was added after the restore point stays as it is. */
  restore(point: string, signal: AbortSignal): Promise<void> {
    const { dataFolder } = this.environment;
    const folder = this.folderOf(point);
    const stage = async (disks: PlacedDisk[]): Promise<void> => {
      for (const { name, path, format: toFormat } of disks) {
        const [from, to] = [checkpoints.diskIn(folder, name), path + stagedEnding];
        const { backing } = await diskInfo(from, 'qcow2');
        await convertDisk({ from, fromFormat: 'qcow2', to, toFormat, backing, signal });
        await syncFolder(dirname(to));
      }
      await mkdir(dataFolder, { recursive: true, mode: 0o700 });
      await copyState(ownState, folder, dataFolder, stagedEnding);
      await deleteSavedMemory(this.environment);
      await writeAtomically(join(dataFolder, commitFile), '');
    };
    return this.withDisksOf(point, stage).finally(() => this.recover());
  }

  /** Restore points whose disks are all gone may be someone else's, or the only copy. So they are kept, but not offered. */
  async setAsideIfOrphaned(log: Log): Promise<void> {
    if (
      this.disks.some(({ exists }) => exists) ||
      (await checkpoints.checkpointNames(this.path)).length === 0
    )
      return;
    const aside = `${this.path}-of-lost-disks-${Date.now()}`;
    await rename(this.path, aside);
    log.warn(`The VM's disks are gone, so their restore points have been moved to ${aside}`);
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

  private async withDisksOf(point: string, work: (disks: PlacedDisk[]) => Promise<void>): Promise<void> {
    const folder = this.folderOf(point);
    const saved = (await checkpoints.readDescription(folder)).disks;
    const disks = this.disks.filter((disk) => saved.some(({ name }) => name === disk.name));
    for (const { name, format, files, isDevice } of disks) {
      const ownBase = format === 'qcow2' ? await stampOf(files.base) : undefined;
      if (isDevice || ownBase !== (await stampOf(join(folder, basename(files.base)))))
        throw new Error(`The disk ${name} has been replaced since this restore point was taken.`);
    }
    const bytes = await allocatedBytes(disks.map(({ name }) => checkpoints.diskIn(folder, name)));
    await withRoom(this.path, bytes, this.environment, () => work(disks));
  }

  /** The id comes from the VM's status, and becomes a path. */
  private folderOf(point: string): string {
    if (!isTaskId(point)) throw new Error(`${JSON.stringify(point)} is no restore point's id.`);
    return join(this.path, point);
  }
}
