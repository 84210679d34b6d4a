/** Keeps a VM's machine type, UUID and MAC addresses in its data folder, so that they are the same at each start. */
import { hash, randomUUID } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { readIfPresent, writeAtomically } from '../../file-system.ts';
import { ownerPoolOf } from '../../model/pool/members.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { Identity } from '../qemu/launch-settings.ts';
import { qemuProgram } from '../qemu/daemon.ts';
import { runTool } from './run-tool.ts';

/** What VM-Operator's own template names. */
const inheritedMachineType = 'pc-q35-7.0';
export const machineTypeFile = 'machine-type.txt';

async function readOrCreate(file: string, create: () => string | Promise<string>): Promise<string> {
  const stored = (await readIfPresent(file))?.trim();
  if (stored) return stored;
  const created = await create();
  await writeAtomically(file, `${created}\n`);
  return created;
}

/** The machine types that this host's QEMU has, those that it will drop, and the newest version of q35. */
export async function machineTypes(): Promise<{ known: string[]; deprecated: string[]; newest: string }> {
  const help = await runTool('spec.vm', qemuProgram.binary, ['-machine', 'help']);
  const newest = /^q35 .*alias of ([\w.-]+)/m.exec(help)?.[1];
  if (!newest)
    throw new Error(`spec.vm: this host's ${qemuProgram.binary} has no q35 machine. Install a full QEMU.`);
  return {
    known: help.match(/^\S+/gm) ?? [],
    deprecated: help.match(/^\S+(?=.*\(deprecated\))/gm) ?? [],
    newest,
  };
}

/** Asking QEMU costs as much as starting it, and after an upgrade the answer from before is still a valid type. */
let newestMachineType: string | undefined;

/** A VM that has run under VM-Operator keeps the type that it had there. A new VM gets the newest. */
async function firstMachineType(folder: string, template: string | undefined): Promise<string> {
  const hasRun =
    template !== undefined ||
    (await readdir(folder)).some((file) => ['uuid.txt', 'fw-vars.fd'].includes(file));
  if (!hasRun) return (newestMachineType ??= (await machineTypes()).newest);
  return /\bpc-q35-\w+(?:\.\d+)*/.exec(template?.replaceAll(/#.*/g, '') ?? '')?.[0] ?? inheritedMachineType;
}

export function machineTypeAdvice(dataFolder: string): string {
  return (
    `This QEMU lacks the machine type in ${join(dataFolder, machineTypeFile)}. Install a QEMU that has it, or write ` +
    `one from "${qemuProgram.binary} -machine help" into that file. The guest then sees a newer mainboard.`
  );
}

/** Replaces QEMU's complaint about a machine type with what to do about it. Any other message is kept. */
export function withHardwareAdvice(message: string, { dataFolder }: { dataFolder: string }): string {
  return /unsupported machine type/i.test(message) ? machineTypeAdvice(dataFolder) : message;
}

/** Derives a locally administered unicast MAC address, with 40 bits from the seed. */
function macFor(seed: string, card: number): string {
  return ['52', ...(hash('sha256', `${seed} ${card}`).match(/../g) ?? []).slice(0, 5)].join(':');
}

export async function loadIdentity(resource: Vm, folder: string): Promise<Identity> {
  const { vm } = resource.spec;
  // A pool member's seed is its UID, so that its addresses survive a wipe. Else each holder would use up a DHCP lease.
  const newSeed = ownerPoolOf(resource) ? resource.metadata.uid : randomUUID();
  // This file shows that VM-Operator ran the VM. Its cards keep QEMU's default addresses, which guest and DHCP know.
  const template = await readIfPresent(join(folder, 'VM.ftl.yaml'));
  const newSeedLine = `${newSeed} ${template === undefined ? 0 : vm.networks.length}`;
  const macSeedLine = await readOrCreate(join(folder, 'mac-seed.txt'), () => newSeedLine);
  const [seed = '', inheritedCards] = macSeedLine.split(' ');
  return {
    machineType: await readOrCreate(join(folder, machineTypeFile), () => firstMachineType(folder, template)),
    uuid: vm.machineUuid ?? (await readOrCreate(join(folder, 'uuid.txt'), randomUUID)),
    // QEMU cannot load a guest that has turned its IOMMU on, and has left the SATA ports as the BIOS set them up.
    lacksIommu: resource.spec.suspend,
    macs: vm.networks.map(
      ({ tap }, i) => tap?.mac ?? (i < Number(inheritedCards) ? undefined : macFor(seed, i)),
    ),
  };
}
