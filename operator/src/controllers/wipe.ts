import type { Host } from '../hosts/host.ts';
import { isConditionTrue } from '../model/resource/conditions.ts';
import { needsWipe, disksDigest, isWipeRefused, ownerPoolOf } from '../model/pool/members.ts';
import { wipingStatus } from '../model/pool/renewal.ts';
import { shouldRun, type Vm } from '../model/vm/vm.ts';
import type { Resources } from '../store/resources.ts';
import { writeStatus } from '../store/write-status.ts';

/**
 * Takes the next possible steps of a member's wipe: mark it, stop it, delete its disks, unmark it. The mark
 * `status.wiping` is written on condition that the VM still has no holder, and no pool assigns a marked VM. So a
 * holder's disk is never deleted, wherever a crash interrupts this.
 */
export async function advanceWipe(resources: Resources, host: Host, observed: Vm): Promise<Vm> {
  const { vms } = resources;
  if (!needsWipe(resources.facts(observed))) return writeStatus(vms, observed, { wiping: null });
  if (!observed.status.wiping && isConditionTrue(observed, 'ConsoleConnected')) return observed;
  if (!observed.status.wiping && isWipeRefused(resources.facts(observed))) return observed;
  if (!observed.status.wiping) {
    // Read the pool afresh before deleting anything: the watch may not have delivered a change to wipeOnRelease yet.
    const ownerPool = await resources.store.get('pool', ownerPoolOf(observed) ?? '');
    if (!needsWipe({ ...resources.facts(observed), ownerPool })) return observed;
  }
  const start = observed.status.wiping ? {} : wipingStatus(Date.now());
  let vm = await writeStatus(vms, observed, start);
  if (shouldRun(vm)) vm = await vms.patch(vm, { spec: { vm: { state: 'Stopped' } } });
  if (host.instance(vm.metadata.name) || !(await host.wipe(vm))) return vm;
  if (vm.status.freeSince)
    host.recordEvent(vm, { reason: 'Wiped', message: 'Its next holder gets new disks' });
  const gone = { diskOrigin: null, restorePoints: null, restorePointTasks: null, restorePointFailure: null };
  return writeStatus(vms, vm, {
    ...gone,
    suspended: null,
    hasRun: null,
    wiping: null,
    freshDisks: disksDigest(vm.spec),
  });
}
