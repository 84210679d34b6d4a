/** A pool marks the VM folders that it creates with the file `made-by-pool`, and uses and wipes no other folder. */
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ifPresent, readIfPresent, writeAtomically } from '../../file-system.ts';
import { hardDisks } from '../../model/vm/machine.ts';
import { ownerPoolOf } from '../../model/pool/members.ts';
import type { Vm } from '../../model/vm/vm.ts';
import { restorePointsFolder, stagedEnding } from '../../runner/checkpoint/restore-point-folder.ts';
import { findQemu } from '../../runner/qemu/daemon.ts';
import { diskFiles } from '../../runner/launch/disk.ts';
import type { RunnerEnvironment } from '../../runner/context/environment.ts';

export async function reconcileFolderOwner(vm: Vm, folder: string): Promise<void> {
  const markerFile = join(folder, 'made-by-pool');
  const [pool, markedPool] = [ownerPoolOf(vm), (await readIfPresent(markerFile))?.trim()];
  if (pool === markedPool) return;
  // Once a VM that no pool owns has used the folder, no pool may wipe it, so the marker is removed.
  if (pool === undefined) return rm(markerFile);
  const entries = (await ifPresent(readdir(folder))) ?? [];
  if (entries.includes('disks') || entries.includes('data')) {
    throw new Error(
      `The pool ${pool} did not make the disks in ${folder}. Move that folder away, or write "${pool}" into ${markerFile} to give them to the pool`,
    );
  }
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeAtomically(markerFile, `${pool}\n`);
}

/** Deletes the disks that the spec names, their restore points, the firmware's variables, the TPM's state and saved memory. */
export async function wipeFolder(vm: Vm, folder: string, environment: RunnerEnvironment): Promise<void> {
  if (!ownerPoolOf(vm)) return;
  await reconcileFolderOwner(vm, folder);
  if (await findQemu(environment.runFolder))
    throw new Error(`A QEMU still runs in ${environment.runFolder}. End it first`);
  const disks = hardDisks(vm.spec.vm).flatMap(({ name }) =>
    Object.values(diskFiles(environment.diskPath(name))).flatMap((file) => [file, `${file}${stagedEnding}`]),
  );
  for (const path of [join(folder, 'disks', restorePointsFolder), ...disks, environment.dataFolder])
    await rm(path, { recursive: true, force: true });
}
