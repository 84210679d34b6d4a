import type { VmFacts } from '../vm/vm-facts.ts';
import { isSuspended } from '../checkpoint/suspension.ts';
import { isConditionTrue } from '../resource/conditions.ts';
import { digestOf, memoize } from '../resource/digest.ts';
import { hardDisks } from '../vm/machine.ts';
import { apiGroup, ownedBy, type OwnerReference } from '../resource/metadata.ts';
import { missesInstantStart, poolOfParentVm } from './instant-start.ts';
import { validateWipeOnRelease } from './pool-validation.ts';
import type { Pool } from './pool.ts';
import type { VmSpec } from '../vm/vm-spec.ts';
import { isHandingOver, type Vm } from '../vm/vm.ts';

const templateAnnotation = `${apiGroup}/template`;

export interface MemberDraft {
  metadata: { name: string; annotations: Record<string, string>; ownerReferences: OwnerReference[] };
  spec: VmSpec;
}

/** The pool that has made this member. */
export function ownerPoolOf(vm: Vm): string | undefined {
  return poolOfParentVm(vm)
    ? undefined
    : vm.metadata.ownerReferences.find(({ kind }) => kind === 'VmPool')?.name;
}

export function memberName(pool: string, number: number): string {
  return `${pool}-${String(number).padStart(3, '0')}`;
}

export function parseMemberName(name: string): { pool: string; number: number } | undefined {
  const [, pool, digits] = /^(.+)-(\d{3,})$/.exec(name) ?? [];
  return pool ? { pool, number: Number(digits) } : undefined;
}

export const memberNumber = memoize((vm: Vm): number => parseMemberName(vm.metadata.name)?.number ?? 0);

const templateDigest = memoize(({ metadata, spec }: Pool) => digestOf([metadata.uid, spec.template]));

export function memberDraft(pool: Pool, template: VmSpec, number: number): MemberDraft {
  const { name } = pool.metadata;
  const { display } = template.vm;
  const { port } = display.spice;
  const spice = { ...display.spice, port: port === 'auto' ? port : port + number - 1 };
  return {
    metadata: {
      name: memberName(name, number),
      annotations: { [templateAnnotation]: templateDigest(pool) },
      ownerReferences: ownedBy('VmPool', pool.metadata),
    },
    spec: {
      ...template,
      pools: [...new Set([name, ...template.pools])],
      vm: { ...template.vm, state: 'Stopped', display: { ...display, spice } },
    },
  };
}

export function isOutdated({ vm, ownerPool }: VmFacts): boolean {
  return (
    !!ownerPool?.spec.template && vm.metadata.annotations[templateAnnotation] !== templateDigest(ownerPool)
  );
}

/** Whether the member's number is above its pool's `size`. Such a member is deleted as soon as it is free. */
export function isBeyondSize({ vm, ownerPool }: VmFacts): boolean {
  return !!ownerPool?.spec.template && memberNumber(vm) > (ownerPool.spec.size ?? Infinity);
}

/** Identifies the disks that a spec asks for. `status.freshDisks` holds this from a wipe until they are used. */
export const disksDigest = memoize((spec: VmSpec) =>
  digestOf(
    hardDisks(spec.vm).map(({ name, template, baseImage, image }) => [
      name,
      template.spec,
      baseImage,
      ...(image ? [image] : []),
    ]),
  ),
);

/** Whether a member's disks must be wiped. No disk is deleted for any other reason. A wipe that has begun goes on. */
export function needsWipe(member: VmFacts): boolean {
  const { vm, ownerPool } = member;
  const { assignment, wiping, freshDisks, used } = vm.status;
  if (assignment.user) return false;
  if (wiping || (missesInstantStart(member) && !isConditionTrue(vm, 'Running'))) return true;
  if (!ownerPool?.spec.wipeOnRelease || !vm.spec.pools.includes(ownerPool.metadata.name)) return false;
  // Someone who uses a free member by a grant of their own keeps its disks until it stops or is handed over.
  if (used && (isConditionTrue(vm, 'Running') || isSuspended(vm)) && !isHandingOver(vm)) return false;
  return freshDisks !== disksDigest(vm.spec);
}

/** Whether the pool's spec makes wiping unsafe. A member that needs a wipe then keeps its disks and goes to nobody. */
export const isWipeRefused = ({ ownerPool }: VmFacts): boolean =>
  !!ownerPool && !validateWipeOnRelease(ownerPool).next().done;

/** Whether handing this member back deletes its disks. */
export const wipesAfterHolder = ({ ownerPool }: VmFacts): boolean => !!ownerPool?.spec.wipeOnRelease;
