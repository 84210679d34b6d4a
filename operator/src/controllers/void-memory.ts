import type { Host } from '../hosts/host.ts';
import { hasVoidMemory } from '../model/checkpoint/suspension.ts';
import { isConditionTrue } from '../model/resource/conditions.ts';
import type { Vm } from '../model/vm/vm.ts';
import type { Resources } from '../store/resources.ts';
import { writeStatus } from '../store/write-status.ts';

/**
 * Takes the next step in deleting saved memory that a reset or a hand-over has made void. Returns false if there is none
 * to delete. Otherwise nothing else may be done with the VM, and a change of the VM or at the Host follows.
 */
export async function discardVoidMemory({ vms }: Resources, host: Host, vm: Vm): Promise<boolean> {
  const instance = host.instance(vm.metadata.name);
  if (!hasVoidMemory(vm) || instance?.phase === 'live') return false;
  if (instance) await host.stop(vm.metadata.name);
  else if (await host.discardMemory(vm)) {
    const cleared = { type: 'Failed', isTrue: false, reason: 'Cleared' } as const;
    const conditions = isConditionTrue(vm, 'Failed') ? [cleared] : [];
    await writeStatus(vms, vm, { suspended: null, used: false, lastHolder: null, conditions });
    host.recordEvent(vm, { reason: 'MemoryDiscarded', message: 'It has been reset, or has changed hands' });
  }
  return true;
}
