/** A renewal is a wipe that moves a member to its image's current version. */
import { isBehind } from '../checkpoint/image-rules.ts';
import { hardDisks } from '../vm/machine.ts';
import type { StatusChange } from '../vm/status-change.ts';
import type { VmFacts } from '../vm/vm-facts.ts';

/** Whether the pool made all of the member's disks. */
export function isRenewable({ vm, ownerPool }: VmFacts): boolean {
  return !!ownerPool && !hardDisks(vm.spec.vm).some(({ template }) => template.spec.volumeName);
}

/** Whether the member is renewed unasked: it is behind, and nobody has had its disks. */
export function awaitsRenewal(member: VmFacts): boolean {
  return !!member.vm.status.freshDisks && isBehind(member) && isRenewable(member);
}

/** Write this only on condition that the member still has no holder. The VM controller does the rest. */
export function wipingStatus(now: number): StatusChange {
  return { wiping: true, returningSince: new Date(now).toISOString() };
}
