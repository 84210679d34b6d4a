import { isBehind } from '../../checkpoint/image-rules.ts';
import { isConditionTrue, parseTime } from '../../resource/conditions.ts';
import type { StatusChange } from '../../vm/status-change.ts';
import type { VmFacts } from '../../vm/vm-facts.ts';
import { vmState, type Vm } from '../../vm/vm.ts';
import { releasedStatus } from '../assignment.ts';
import { missesInstantStart } from '../instant-start.ts';
import type { MemberDraft } from '../members.ts';
import type { VmRequest } from '../pool.ts';

/**
 * Writes that the pool controller makes one after another, in the order of these fields. The request is deleted
 * last, so that a crash in between leaves it to be served again.
 */
export interface PoolStep {
  /** Puts a person back in the waiting line. */
  requeueRequest?: VmRequest['spec'];
  createVm?: MemberDraft;
  /** The VM that the next four fields apply to. Each write fails if the VM has changed since this version. */
  vm?: Vm;
  status?: StatusChange;
  state?: 'Running' | 'Stopped';
  updateVm?: MemberDraft;
  deleteVm?: true;
  deleteRequest?: VmRequest;
  /** Goes to the log, and on Kubernetes becomes an Event of the VM. */
  event?: { reason: string; message: string };
}

export interface PoolPlan {
  steps: PoolStep[];
  /** When to plan again if nothing changes before. Infinity if time alone changes nothing. */
  until: number;
}

export function release(vm: Vm, cause: string, now: number): PoolStep {
  const message = `Taken from ${vm.status.assignment.user ?? 'its last user'}: ${cause}`;
  return { vm, status: releasedStatus(vm, now), event: { reason: 'Released', message } };
}

/** The order in which free members are handed out: nearest to a desktop, on the current image, unused for longest. */
export function inAssignmentOrder(vms: VmFacts[]): VmFacts[] {
  const rank = (vm: Vm): number => {
    // A member whose node is due for maintenance would soon be taken from its holder.
    if (vm.status.maintenanceAt) return 4;
    const running = isConditionTrue(vm, 'Booted') ? 0 : 1;
    return { running, starting: 2, stopped: 3, stopping: 4, failed: 5 }[vmState(vm)];
  };
  return vms
    .map((member) => {
      const { vm } = member;
      // A clone is at its desktop sooner than a booted guest.
      const place = Math.max(rank(vm) + (isBehind(member) ? 0.5 : 0), missesInstantStart(member) ? 3.5 : 0);
      return { member, rank: place, since: parseTime(vm.status.freeSince), name: vm.metadata.name };
    })
    .sort((a, b) => a.rank - b.rank || a.since - b.since || (a.name < b.name ? -1 : 1))
    .map(({ member }) => member);
}

export function earliestAfter(times: number[], now: number): number {
  return times.reduce((first, time) => (time > now ? Math.min(first, time) : first), Infinity);
}
