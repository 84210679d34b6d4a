/** Makes a VM's new disks from a version of its image. */
import { mkdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ifPresent, readIfPresent, writeAtomically } from '../../file-system.ts';
import { firmwareKind, hardDisks, imageNameOf } from '../../model/vm/machine.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import type { VmStatus } from '../../model/vm/vm.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import type { DiskFiles } from '../launch/disk.ts';
import { variablesFile } from '../launch/firmware.ts';
import { machineTypeFile } from '../launch/identity.ts';
import { createOverlay } from '../launch/overlay.ts';
import { diskIn, readDescription } from './checkpoint.ts';
import { copyState, placeDisks } from './machine-files.ts';

export interface Origin {
  image: string;
  version: number;
}

export const versionFolder = (versionsFolder: string, { image, version }: Origin): string =>
  join(versionsFolder, image, String(version));

export async function originOf({ overlay, version: file }: DiskFiles): Promise<Origin | undefined> {
  const [image, version] = (await readIfPresent(file))?.trim().split(' ') ?? [];
  return image && (await ifPresent(stat(overlay))) ? { image, version: Number(version) } : undefined;
}

export const recordOrigin = (files: DiskFiles, { image, version }: Origin): Promise<void> =>
  writeAtomically(files.version, `${image} ${version}\n`);

/** The first disk that names the image begins as the master's first hard disk, the second as its second, and so on. */
export async function createFromVersion(
  machine: Machine,
  environment: RunnerEnvironment,
  origin: Origin,
  folder = versionFolder(environment.versionsFolder, origin),
): Promise<void> {
  const { dataFolder } = environment;
  const places = await placeDisks(machine, environment);
  const wanting = hardDisks(machine).flatMap((disk, i) =>
    disk.image && places[i] ? { ...places[i], ...disk } : [],
  );
  for (const [i, { exists, files, position }] of wanting.entries()) {
    if (exists) continue;
    const field = `spec.vm.disks[${position}].image`;
    const { disks, firmware } = await readDescription(folder).catch((cause: Error) => {
      throw new Error(`${field}: ${cause.message}`, { cause });
    });
    const source = disks[i];
    if (!source)
      throw new Error(
        `${field}: version ${origin.version} of ${origin.image} has no hard disk number ${i + 1}.`,
      );
    for (const each of [dataFolder, dirname(files.overlay)])
      await mkdir(each, { recursive: true, mode: 0o700 });
    const inherited = [
      machineTypeFile,
      ...(firmwareKind(firmware) === firmwareKind(machine.firmware) ? [variablesFile] : []),
    ];
    for (const name of inherited)
      if (!(await ifPresent(stat(join(dataFolder, name))))) await copyState([name], folder, dataFolder);
    await recordOrigin(files, origin);
    await createOverlay(field, diskIn(folder, source.name), files);
  }
}

/** Makes the missing disks that name an image. Resolves with the version on which the disks stand. */
export async function prepareImageDisks(
  machine: Machine,
  environment: RunnerEnvironment,
): Promise<VmStatus['diskOrigin']> {
  const [places, image] = [await placeDisks(machine, environment), imageNameOf(machine)];
  for (const { exists, files } of places) if (!exists) await rm(files.version, { force: true });
  const existing = (await Promise.all(places.map(({ files }) => originOf(files)))).find(Boolean);
  if (!image) return existing;
  if (hardDisks(machine).every((disk, i) => !disk.image || places[i]?.exists)) return existing ?? {};
  const offer = environment.order?.image;
  // All disks of a VM come from one version, so that they fit together.
  const origin = existing ?? (offer && { image: offer.name, version: offer.version });
  if (origin?.image !== image)
    throw new Error(`spec.vm.disks: no version of the image ${image} is at hand for a new disk.`);
  await createFromVersion(machine, environment, origin);
  return origin;
}
