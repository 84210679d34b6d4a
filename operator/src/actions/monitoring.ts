/** What health checks and metrics may know. No person asks for these, so there is no access check. */
import { promisedMemory } from '../controllers/promised-memory.ts';
import { isDiskLow, type Capacity } from '../model/capacity.ts';
import { isConditionTrue } from '../model/resource/conditions.ts';
import { inOrderOfArrival, waitingSince, type Pool, type VmRequest } from '../model/pool/pool.ts';
import { vmState, type VmState } from '../model/vm/vm.ts';
import type { Operator } from '../operator.ts';

type PoolCounts = Pool['status'] & { name: string; longestWaitSeconds: number };

/** How long to wait for the watch on VMs to report an assignment, once its request has been deleted. */
const assignmentLagMs = 1000;

const secondsWaited = (request: VmRequest): number => Math.max(0, Date.now() - waitingSince(request)) / 1000;

/** False while any watch is down. Actions are then refused, because the cached grants may be stale. */
export function isStoreReachable({ resources }: Operator): boolean {
  return resources.isSynced;
}

export function onStoreHealthChange({ resources }: Operator, listener: () => void): void {
  resources.onHealth(listener);
}

export function watchHealth({ resources }: Operator): { resource: string; isSynced: boolean }[] {
  return resources.collections.map(({ plural, isSynced }) => ({ resource: plural, isSynced }));
}

export function countVmsByState({ resources }: Operator): Record<VmState, number> {
  const counts = { stopped: 0, starting: 0, running: 0, stopping: 0, failed: 0 };
  for (const vm of resources.vms.all()) counts[vmState(vm)]++;
  return counts;
}

export interface CapacityUse extends Capacity {
  promisedMemory: number;
  isDiskLow: boolean;
  /** How many VMs wait for memory or disk space. */
  waiting: number;
}

/** Undefined on Kubernetes. */
export function capacityUse({ host, resources }: Operator): CapacityUse | undefined {
  const capacity = host.capacity?.();
  if (!capacity) return undefined;
  const { byVm, shared } = promisedMemory(host, resources);
  return {
    ...capacity,
    promisedMemory: [...byVm.values()].reduce((sum, bytes) => sum + bytes, shared),
    isDiskLow: isDiskLow(capacity),
    waiting: resources.vms.all().filter((vm) => isConditionTrue(vm, 'WaitingForCapacity')).length,
  };
}

export function poolCounts({ resources }: Operator): PoolCounts[] {
  return resources.pools.all().map(({ metadata: { name }, status }) => {
    const [first] = inOrderOfArrival(resources.requestsOf(name));
    return { ...status, name, longestWaitSeconds: first ? secondsWaited(first) : 0 };
  });
}

/** Calls back with the time waited each time that a person in line gets a VM. Leaving the line does not count. */
export function onRequestServed(
  { resources }: Operator,
  listener: (pool: string, seconds: number) => void,
): void {
  resources.requests.onChange(({ before, after }) => {
    if (!before || after) return;
    const { pool, user } = before.spec;
    const seconds = secondsWaited(before);
    const isServed = (): boolean =>
      resources.vmsHeldBy(user).some(({ status }) => status.assignment.pool === pool);
    // The request is deleted after the VM is assigned, but the two watches may report this in either order.
    if (isServed()) listener(pool, seconds);
    else setTimeout(() => isServed() && listener(pool, seconds), assignmentLagMs).unref();
  });
}
