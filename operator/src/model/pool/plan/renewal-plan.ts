/** Plans the renewal of free members whose disks nobody has had. The plan for spares stops those that run. */
import type { VmFacts } from '../../vm/vm-facts.ts';
import { vmState } from '../../vm/vm.ts';
import { memberPhase } from '../member-phase.ts';
import type { Pool } from '../pool.ts';
import { awaitsRenewal, wipingStatus } from '../renewal.ts';
import type { PoolStep } from './plan.ts';

/** At most `bootsAtOnce` members are wiped at a time, and fewer than all, so that someone who asks finds a member. */
export function planRenewals(
  pool: Pool,
  members: VmFacts[],
  otherSteps: PoolStep[],
  now: number,
): PoolStep[] {
  const touched = new Set(otherSteps.map((step) => step.vm));
  const due = members.filter(
    (member) =>
      awaitsRenewal(member) &&
      member.ownerPool === pool &&
      !touched.has(member.vm) &&
      ['clean', 'broken', 'quarantined'].includes(memberPhase(member, now)) &&
      !member.vm.status.wiping &&
      (!member.warmingPool || ['stopped', 'failed'].includes(vmState(member.vm))),
  );
  const atOnce = Math.min(pool.spec.bootsAtOnce, Math.ceil(members.length / 2));
  const slots = atOnce - members.filter(({ vm }) => vm.status.wiping).length;
  return due.slice(0, Math.max(0, slots)).map(({ vm, image }) => ({
    vm,
    status: { ...wipingStatus(now), failures: null },
    event: { reason: 'Renewing', message: `${vm.metadata.name} moves to version ${image?.status.current}` },
  }));
}
