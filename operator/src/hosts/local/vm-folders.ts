import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { ifPresent, readIfPresent, writeAtomically } from '../../file-system.ts';
import { originOf, type Origin } from '../../runner/checkpoint/from-version.ts';
import type { RunnerEnvironment } from '../../runner/context/environment.ts';
import { diskFiles } from '../../runner/launch/disk.ts';

export const vmFolder = (dataFolder: string, name: string): string => join(dataFolder, 'vms', name);

/** The names of the VMs that have a folder in the data folder, or a link to one. */
export async function vmsWithFolder(dataFolder: string): Promise<string[]> {
  const entries = (await ifPresent(readdir(join(dataFolder, 'vms'), { withFileTypes: true }))) ?? [];
  return entries.filter((entry) => !entry.isFile()).map(({ name }) => name);
}

export const versionsFolder = (dataFolder: string): string => join(dataFolder, 'images');

/** The part of a runner's environment that says where the VM's files are. */
export function vmPaths(dataFolder: string, name: string) {
  const folder = vmFolder(dataFolder, name);
  return {
    dataFolder: join(folder, 'data'),
    memoryFolder: join(folder, 'data', 'memory'),
    runFolder: join(folder, 'run'),
    versionsFolder: versionsFolder(dataFolder),
    parentsFolder: join(dataFolder, 'parents'),
    diskPath: (disk: string): string => join(folder, 'disks', `${disk}.img`),
  } satisfies Partial<RunnerEnvironment>;
}

/** The versions on which the disks in the data folder stand, whether or not their VMs still exist. */
export async function originsOfDisks(dataFolder: string): Promise<Origin[]> {
  const origins: Origin[] = [];
  for (const vm of await vmsWithFolder(dataFolder)) {
    const names = (await ifPresent(readdir(join(vmFolder(dataFolder, vm), 'disks')))) ?? [];
    for (const name of names.filter((each) => each.endsWith('.version'))) {
      const origin = await originOf(diskFiles(vmPaths(dataFolder, vm).diskPath(basename(name, '.version'))));
      if (origin) origins.push(origin);
    }
  }
  return origins;
}

const vmsFolderFile = 'vms-folder';

/** The folder that `serve` was last given as `--vms`. A backup includes its manifests and images. */
export async function recordedVmsFolder(dataFolder: string): Promise<string | undefined> {
  return (await readIfPresent(join(dataFolder, vmsFolderFile)))?.replace(/\n$/, '');
}

export async function recordVmsFolder(dataFolder: string, folder: string): Promise<void> {
  if (folder !== (await recordedVmsFolder(dataFolder)))
    await writeAtomically(join(dataFolder, vmsFolderFile), `${folder}\n`);
}
