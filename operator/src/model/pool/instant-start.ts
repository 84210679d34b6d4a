/** Which members of a pool with `instantStart` begin as clones, and what they take. */
import type { Parent } from '../checkpoint/parent-records.ts';
import { digestOf, memoize } from '../resource/digest.ts';
import { hardDisks, imageNameOf } from '../vm/machine.ts';
import { fingerprint } from '../vm/needs-restart.ts';
import type { VmFacts } from '../vm/vm-facts.ts';
import type { VmSpec } from '../vm/vm-spec.ts';
import type { Vm } from '../vm/vm.ts';
import type { Pool } from './pool.ts';

/** The VM whose jobs make and delete a pool's parents. It is no member, and never runs otherwise. */
export const parentVmName = (pool: string): string => `${pool}-parent`;

export function poolOfParentVm({ metadata }: Vm): string | undefined {
  return metadata.ownerReferences.find(
    ({ kind, name }) => kind === 'VmPool' && parentVmName(name) === metadata.name,
  )?.name;
}

/** Why no machine of this spec can be a clone. */
export function cloningObstacle({ vm }: VmSpec): string | undefined {
  if (vm.useTpm) return "all clones would have one TPM's secrets";
  const foreign = hardDisks(vm).find(({ hasSource, template }) => hasSource || template.spec.volumeName);
  return foreign && `the disk ${foreign.name} has a dataSource or a volumeName`;
}

export function logsPeopleIn({ spec: { loginOnAssignment, template } }: Pool): boolean {
  return loginOnAssignment || !!(template?.vm.display.loggedInUser || template?.vm.display.sharedAccount);
}

/** Members differ from their template in the port alone, unless someone has changed them. */
const machineDigest = memoize((spec: VmSpec): string => {
  const display = { ...spec.vm.display, spice: { ...spec.vm.display.spice, port: 'auto' as const } };
  return digestOf([fingerprint({ ...spec, vm: { ...spec.vm, display } }), spec.vm.disks]);
});

/** The key of the parent that a machine of this spec needs. Undefined if it cannot have one, or not yet. */
export function parentKey(pool: Pool, spec: VmSpec, version: number | undefined): string | undefined {
  const lacksVersion = !!imageNameOf(spec.vm) && version === undefined;
  if (!pool.spec.instantStart || cloningObstacle(spec) || lacksVersion) return undefined;
  return digestOf([pool.metadata.uid, machineDigest(spec), logsPeopleIn(pool), version]);
}

function fittingParent({ vm, ownerPool, image, parentVm }: VmFacts): Parent | undefined {
  const newest = parentVm?.status.parents?.newest;
  const fits = ownerPool && newest && newest.key === parentKey(ownerPool, vm.spec, image?.status.current);
  return fits ? newest : undefined;
}

/** Memory fits only the disks and the EFI variables that it was saved with, so a member that has its own must boot. */
function hasStateOfItsOwn({ spec: { vm }, status }: Vm): boolean {
  return !!status.suspended || (!!status.hasRun && (hardDisks(vm).length > 0 || vm.firmware !== 'bios'));
}

/** The parent of which the member's next start makes it a clone. */
export const parentAtStart = (member: VmFacts): Parent | undefined =>
  hasStateOfItsOwn(member.vm) ? undefined : fittingParent(member);

/** Whether a member that nobody has had could be a clone of the present parent, if it began anew. */
export function missesInstantStart(member: VmFacts): boolean {
  const { freshDisks, hasRun, clone, cloneFailure } = member.vm.status;
  const parent = freshDisks && hasRun && fittingParent(member);
  return !!parent && parent.id !== clone?.parent && parent.id !== cloneFailure?.parent;
}

/** A clone's memory of its own grows as it is used, so it is promised a quarter of its RAM beyond what it has. */
export const promisedToClone = (maximumRam: number, ownBytes = 0): number =>
  Math.min(maximumRam, ownBytes + Math.ceil(maximumRam / 4));
