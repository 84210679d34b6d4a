import type { Host } from '../hosts/host.ts';
import { ramAtStart } from '../model/checkpoint/suspension.ts';
import { parentAtStart, promisedToClone } from '../model/pool/instant-start.ts';
import { isConditionTrue } from '../model/resource/conditions.ts';
import type { VmFacts } from '../model/vm/vm-facts.ts';
import type { Resources } from '../store/resources.ts';

/** The memory that a VM's next start needs. */
export function memoryToStart(facts: VmFacts): number {
  return parentAtStart(facts) ? promisedToClone(ramAtStart(facts.vm)) : ramAtStart(facts.vm);
}

/** The memory that is promised to the guests that run: by the VM's name, and what clones share, which counts once. */
export function promisedMemory(
  host: Host,
  { vms }: Resources,
): { byVm: Map<string, number>; shared: number } {
  const [byVm, byParent] = [new Map<string, number>(), new Map<string, number>()];
  for (const name of host.names()) {
    const [{ phase, order, ram = 0 } = {}, vm] = [host.instance(name), vms.get(name)];
    if (phase !== 'live') continue;
    const clone = vm?.status.clone;
    const isBecomingClone = order?.parent && vm && !isConditionTrue(vm, 'Running');
    byVm.set(name, (clone ?? isBecomingClone) ? promisedToClone(ram, clone?.ownBytes) : ram);
    if (clone) byParent.set(clone.parent, clone.sharedBytes);
  }
  return { byVm, shared: [...byParent.values()].reduce((sum, bytes) => sum + bytes, 0) };
}
