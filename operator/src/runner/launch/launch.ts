/** Prepares all that QEMU needs on this host before it starts. An error names the field of the spec that caused it. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cdDrives, hardDisks, type CdDrive } from '../../model/vm/machine.ts';
import type { Vm } from '../../model/vm/vm.ts';
import { createCertificate } from './certificate.ts';
import { createCloudInitDisk } from './cloud-init.ts';
import type { Identity, Launch } from '../qemu/launch-settings.ts';
import { prepareDisk } from './disk.ts';
import { prepareFirmware } from './firmware.ts';
import { requireImage } from './image.ts';
import { loadIdentity } from './identity.ts';
import { hasKvm } from './kvm.ts';
import { prepareTaps } from './tap.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { needsPassword } from '../../model/console/display-secret.ts';

/** The URL or absolute path of a CD's image, or undefined for an empty drive. */
export async function cdSource(
  { image, position }: CdDrive,
  imageFolder: string,
): Promise<string | undefined> {
  if (image === '') return undefined;
  if (/^https?:/i.test(image)) return new URL(image).href;
  // The path is made absolute, so that QEMU cannot take a name such as "nbd:x" for one of its protocols.
  const path = /^file:/i.test(image) ? fileURLToPath(image) : resolve(imageFolder, image);
  await requireImage(`spec.vm.disks[${position}].cdrom.image`, path);
  return path;
}

/** `launcher` is a command to put before QEMU's. The disks of a guest that is to be `loaded` stay as they are. */
export async function prepareLaunch(
  vm: Vm,
  environment: RunnerEnvironment,
  spicePort: number,
  loaded?: { hardware?: Identity | undefined },
): Promise<Launch & { launcher: string[] }> {
  const { runFolder, dataFolder, imageFolder, listenAddress, tls } = environment;
  const machine = vm.spec.vm;
  const launcher = await prepareTaps(machine);
  if (tls || environment.expose) await createCertificate(runFolder);
  const identity = loaded?.hardware ?? (await loadIdentity(vm, dataFolder));
  const disks = hardDisks(machine).map((disk) => (loaded ? { ...disk, bytes: 0 } : disk));
  return {
    name: vm.metadata.name,
    ...identity,
    flash: await prepareFirmware(machine.firmware, environment),
    cloudInitDisk: await createCloudInitDisk(vm, identity.uuid, runFolder),
    isMaster: environment.order?.isMaster,
    kvm: await hasKvm(),
    listenAddress,
    spicePort,
    launcher,
    inheritsTaps: launcher.length > 0,
    tls,
    hasPassword: needsPassword(vm),
    disks: await Promise.all(disks.map((disk) => prepareDisk(disk, environment))),
    cds: await Promise.all(
      cdDrives(machine).map(async (cd) => ({
        source: await cdSource(cd, imageFolder),
        bootindex: cd.bootindex,
      })),
    ),
  };
}
