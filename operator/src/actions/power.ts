import type { Person } from '../model/access/person.ts';
import { enforce } from '../model/access/refusal.ts';
import { suspendRequest } from '../model/checkpoint/suspension.ts';
import { returnedStatus } from '../model/pool/assignment.ts';
import { shouldRun } from '../model/vm/vm.ts';
import type { Operator } from '../operator.ts';
import { writeStatus } from '../store/write-status.ts';
import { runAction } from './run-action.ts';
import { requireActionTarget } from './vms.ts';

export function startVm(operator: Operator, person: Person, name: string): Promise<unknown> {
  const { vms } = operator.resources;
  return runAction(operator, async () => {
    const { vm, verdicts } = requireActionTarget(operator, person, name);
    enforce(verdicts.start);
    // When a person starts a VM, that ends both its quarantine in a pool and its back-off after a failed start.
    const conditions = shouldRun(vm) ? [{ type: 'Failed', isTrue: false, reason: 'Retrying' } as const] : [];
    const returned = shouldRun(vm) ? {} : returnedStatus(vm, person.name, Date.now());
    const cleared = await writeStatus(vms, vm, { failures: null, conditions, ...returned });
    if (!shouldRun(vm)) await vms.patch(cleared, { spec: { vm: { state: 'Running' } } });
  });
}

export function stopVm(operator: Operator, person: Person, name: string): Promise<unknown> {
  const { vms } = operator.resources;
  return runAction(operator, async () => {
    const { vm, verdicts } = requireActionTarget(operator, person, name);
    enforce(verdicts.stop);
    const cleared = await writeStatus(vms, vm, { suspendFailure: null });
    return vms.patch(cleared, { spec: { vm: { state: 'Stopped' } } });
  });
}

export function resetVm(operator: Operator, person: Person, name: string): Promise<unknown> {
  return runAction(operator, () => {
    const { vm, verdicts } = requireActionTarget(operator, person, name);
    enforce(verdicts.reset);
    const resetsAsked = vm.status.resetsAsked + 1;
    return writeStatus(operator.resources.vms, vm, { resetsAsked, suspendFailure: null });
  });
}

export function suspendVm(operator: Operator, person: Person, name: string): Promise<unknown> {
  return runAction(operator, () => {
    const { vm, verdicts } = requireActionTarget(operator, person, name);
    enforce(verdicts.suspend);
    return writeStatus(operator.resources.vms, vm, suspendRequest(Date.now()));
  });
}
