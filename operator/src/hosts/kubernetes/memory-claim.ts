/**
 * A suspended VM's memory has a claim of its own, so that it can be discarded with no pod. The claim also records the
 * machine of the last real start, which a resuming pod must fit. A runner could forge that in the VM's status.
 */
import { resumedSpec } from '../../model/checkpoint/suspension.ts';
import { tryParseJson } from '../../model/resource/json.ts';
import { apiGroup } from '../../model/resource/metadata.ts';
import { vmSpecSchema } from '../../model/vm/vm-spec.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { AllChildren } from './children/children.ts';
import { memoryClaimName } from './children/claims.ts';
import { isOwnClaim } from './children/reconcile.ts';

const machineAnnotation = `${apiGroup}/machine`;
const recordSchema = vmSpecSchema.pick({ vm: true, resources: true });

function ownClaim(children: AllChildren, { metadata: { name } }: Vm) {
  const claim = memoryClaimName(name);
  return isOwnClaim(children, name, claim) ? children.claims.get(claim) : undefined;
}

export async function recordMachine(children: AllChildren, vm: Vm): Promise<void> {
  const claim = ownClaim(children, vm);
  const record = JSON.stringify({ vm: vm.spec.vm, resources: vm.spec.resources });
  if (claim && claim.metadata.annotations[machineAnnotation] !== record)
    await children.claims.patch(claim, { metadata: { annotations: { [machineAnnotation]: record } } });
}

/** The VM with the disks, the CPUs and the RAM that its suspended guest has. */
export function asSuspended(children: AllChildren, vm: Vm): Vm {
  const record = tryParseJson(recordSchema, ownClaim(children, vm)?.metadata.annotations[machineAnnotation]);
  return record ? { ...vm, spec: resumedSpec(record, vm.spec) } : vm;
}

/** True once the claim is gone. */
export async function deleteMemoryClaim(children: AllChildren, vm: Vm): Promise<boolean> {
  const claim = ownClaim(children, vm);
  if (claim && !claim.metadata.deletionTimestamp) await children.claims.delete(claim);
  return !claim;
}
