import { mkdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ifPresent } from '../../file-system.ts';
import { messageOf, type Log } from '../../log.ts';
import { disksDigest, ownerPoolOf } from '../../model/pool/members.ts';
import { hardDisks } from '../../model/vm/machine.ts';
import type { Vm } from '../../model/vm/vm.ts';
import { retryOnConflict } from '../../store/collection.ts';
import { writeStatus } from '../../store/write-status.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import type { RunnerOptions } from '../context/options.ts';
import { runTool } from '../launch/run-tool.ts';
import { runFiles } from '../qemu/run-files.ts';
import { hasSavedMemory } from '../suspend/saved-memory.ts';
import { prepareImageDisks } from './from-version.ts';
import { placeDisks, type PlacedDisk } from './machine-files.ts';
import { RestorePointFolder } from './restore-point-folder.ts';

/** A QEMU that was killed may leave clusters that nothing refers to. They do no harm, but take space. */
async function reclaimLeaks(disks: PlacedDisk[], log: Log): Promise<void> {
  for (const { path } of disks.filter(({ format }) => format === 'qcow2')) {
    await runTool('spec.vm.disks', 'qemu-img', ['check', '-f', 'qcow2', '-r', 'leaks', path]).catch(
      (error: unknown) => log.warn(messageOf(error)),
    );
  }
}

/** Brings a stopped VM's disks in order after a crash. */
export async function recoverDisks(vm: Vm, { environment, log }: RunnerOptions): Promise<void> {
  const folder = await RestorePointFolder.of(vm.spec.vm, environment);
  await folder.recover();
  await folder.setAsideIfOrphaned(log);
  // Saved memory fits only disks that nothing has written to.
  if (!(await ifPresent(stat(inUseFile(environment)))) || (await hasSavedMemory(environment))) return;
  await reclaimLeaks(folder.disks, log);
  await rm(inUseFile(environment));
}

/** This file is in the data folder, because on Kubernetes the run folder goes with a killed pod. */
const inUseFile = ({ dataFolder }: RunnerEnvironment): string => join(dataFolder, 'overlays-in-use');

export async function markDisksInUse({ spec }: Vm, environment: RunnerEnvironment): Promise<void> {
  if (!hardDisks(spec.vm).some(({ image, baseImage }) => image ?? baseImage)) return;
  await mkdir(environment.dataFolder, { recursive: true, mode: 0o700 });
  await writeFile(inUseFile(environment), '');
}

/** For a QEMU that has ended. It removes its pid file unless it is killed. */
export async function markDisksClosed(environment: RunnerEnvironment): Promise<void> {
  if (!(await ifPresent(stat(join(environment.runFolder, runFiles.pid)))))
    await rm(inUseFile(environment), { force: true });
}

/**
 * Makes the disks that begin as an image, unless `copyDisks` brings them. The status says so before any guest runs,
 * which keeps the version.
 */
export async function beginFromImage(
  vm: Vm,
  { source, environment }: RunnerOptions,
  copyDisks?: () => Promise<void>,
): Promise<void> {
  const places = await placeDisks(vm.spec.vm, environment);
  const isNew = places.length > 0 && !places.some(({ exists }) => exists);
  await copyDisks?.();
  const diskOrigin = (await prepareImageDisks(vm.spec.vm, environment)) ?? null;
  await retryOnConflict(async () => {
    const current = source.facts()?.vm;
    if (current?.metadata.uid !== vm.metadata.uid) return;
    const isFresh = isNew && ownerPoolOf(current) && !current.status.assignment.user;
    await writeStatus(source.vms, current, {
      diskOrigin,
      ...(isFresh && { freshDisks: disksDigest(vm.spec) }),
    });
  });
}
