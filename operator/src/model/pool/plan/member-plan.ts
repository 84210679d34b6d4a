/** Plans the creation, update, renewal, deletion and quarantine of a pool's members. Members in use are left alone. */
import type { VmFacts } from '../../vm/vm-facts.ts';
import { lastTransitionOf, findCondition } from '../../resource/conditions.ts';
import { memoize } from '../../resource/digest.ts';
import { validateResource } from '../../resource/validation.ts';
import {
  needsWipe,
  isBeyondSize,
  isOutdated,
  ownerPoolOf,
  memberDraft,
  memberName,
  memberNumber,
  wipesAfterHolder,
} from '../members.ts';
import { keptUntil } from '../assignment.ts';
import { holderOf, inUseUntil, isBroken } from '../member-phase.ts';
import type { PoolFacts } from '../pool-facts.ts';
import { earliestAfter, release, type PoolPlan, type PoolStep } from './plan.ts';
import type { Pool } from '../pool.ts';
import { quarantinedUntil, quarantineThreshold, withFailure } from '../quarantine.ts';
import { planRenewals } from './renewal-plan.ts';
import { isHandingOver, shouldRun, vmState } from '../../vm/vm.ts';

/** A large pool grows in batches, so that the waiting line is served in between. */
const maxCreationsPerPlan = 64;
/** A member that stays failed for this long is quarantined. Counting failures misses a pod that no node accepts. */
const maxFailedMs = 2 * 60_000;

export const isValidPool = memoize((pool: Pool): boolean => validateResource('pool', pool).length === 0);

export const cannotCreate = (pool: Pool): boolean =>
  findCondition(pool, 'MembersMade')?.reason === 'CannotCreate';

/** The missing members up to `size`: `open` has the numbers to create, `taken` the names that other VMs have. */
export function vacancies({ name, pool, vms, exists }: PoolFacts): { open: number[]; taken: string[] } {
  const filled = new Set(vms.flatMap(({ vm }) => (ownerPoolOf(vm) === name ? [memberNumber(vm)] : [])));
  const size = pool && isValidPool(pool) && !pool.metadata.deletionTimestamp ? (pool.spec.size ?? 0) : 0;
  const [open, taken]: [number[], string[]] = [[], []];
  for (let number = 1; number <= size; number++) {
    if (filled.has(number)) continue;
    if (exists(memberName(name, number))) taken.push(memberName(name, number));
    else open.push(number);
  }
  return { open, taken };
}

function quarantineDueAt({ vm }: VmFacts): number {
  return vmState(vm) === 'failed' ? lastTransitionOf(vm, 'Failed') + maxFailedMs : Infinity;
}

function planQuarantine(member: VmFacts, now: number): PoolStep | undefined {
  const { vm } = member;
  const isCounted = quarantinedUntil(vm) > now;
  if (!shouldRun(vm) || !(isCounted || quarantineDueAt(member) <= now)) return undefined;
  const cause = findCondition(vm, 'Failed')?.message ?? '';
  return {
    vm,
    // The disks may be the cause. Clearing freshDisks gets the member new ones, if its pool wipes.
    status: {
      ...(wipesAfterHolder(member) && { freshDisks: null }),
      ...(!isCounted && { failures: withFailure(vm, cause, now, quarantineThreshold) }),
    },
    state: 'Stopped',
    event: { reason: 'SetAside', message: `${vm.metadata.name} keeps failing, and is set aside` },
  };
}

function planUpdateOrDelete(pool: Pool, member: VmFacts, now: number): PoolStep | undefined {
  const { vm } = member;
  const { template } = pool.spec;
  if (!template || member.ownerPool !== pool || vm.metadata.deletionTimestamp) return undefined;
  // Wait for the hand-over and the wipe. The wipe finds the old disks by the spec that they were used with.
  if (!isBroken(vm) && (isHandingOver(vm) || needsWipe(member))) return undefined;
  // The hand-over leads to the wipe, so that nobody's files stay behind.
  if (isBeyondSize(member) && pool.spec.wipeOnRelease && vm.status.used && !isBroken(vm))
    return release(vm, 'the pool has shrunk', now);
  if (isBeyondSize(member))
    return { vm, deleteVm: true, event: { reason: 'Removed', message: 'The pool has shrunk' } };
  if (vmState(vm) !== 'stopped' || !isOutdated(member)) return undefined;
  const event = { reason: 'Updated', message: "Brought in line with the pool's template" };
  return { vm, updateVm: memberDraft(pool, template, memberNumber(vm)), event };
}

export function planMembers(facts: PoolFacts, pool: Pool, now: number): PoolPlan {
  const { template } = pool.spec;
  const managed = facts.vms.filter(
    (member) => !holderOf(member) && (member.ownerPool === pool || member.warmingPool === facts.name),
  );
  const leaving = facts.vms.filter(
    (member) => holderOf(member) && member.ownerPool === pool && isBeyondSize(member),
  );
  const times = [...managed.map(inUseUntil), ...managed.map(quarantineDueAt), ...leaving.map(keptUntil)];
  const until = earliestAfter(times, now);
  if (!isValidPool(pool)) return { steps: [], until };
  // Nobody will ever need a member beyond the pool's size, so its holder keeps it no longer than the retention.
  const releases = leaving
    .filter((member) => keptUntil(member) <= now)
    .map(({ vm }) => release(vm, 'the pool has shrunk', now));
  const changes = managed
    .filter((member) => inUseUntil(member) <= now)
    .flatMap((member) => planQuarantine(member, now) ?? planUpdateOrDelete(pool, member, now) ?? []);
  const numbers = vacancies(facts).open.slice(0, cannotCreate(pool) ? 1 : maxCreationsPerPlan);
  const creations = numbers.flatMap((number) =>
    template ? { createVm: memberDraft(pool, template, number) } : [],
  );
  const renewals = planRenewals(pool, managed, changes, now);
  return { steps: [...releases, ...changes, ...renewals, ...creations], until };
}
