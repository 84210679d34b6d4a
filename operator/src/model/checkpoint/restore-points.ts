/** Which restore points a VM has, which it is to lose, and when it is to take the next. */
import { randomBytes } from 'node:crypto';
import { parseTime } from '../resource/conditions.ts';
import { deadlineAfter } from '../resource/duration.ts';
import { validateVmSpec } from '../vm/vm-validation.ts';
import type { Vm } from '../vm/vm.ts';
import type { RestorePoint, RestorePointTask } from './records.ts';

export const maxRestorePointTasks = 8;
/** After a failure, the next unasked restore point is tried this soon at the latest. */
const retryMs = 10 * 60_000;

/** A restore point gets the id of the task that takes it. */
export const newTaskId = (): string => randomBytes(6).toString('hex');
export const isTaskId = (text: string): boolean => /^[\da-f]{12}$/.test(text);

/** Changes whenever the VM changes hands. Restore points and tasks from another tenure are void. */
export function tenureOf({ status }: Vm): string {
  return `${status.handOversAsked} ${status.assignment.user ?? ''}`.trim();
}

/** A VM that has left its pool has no holder, but has not gone to anyone else either. */
export function isOfTenure(vm: Vm, tenure: string | undefined): boolean {
  const present = tenureOf(vm);
  return tenure === present || (!vm.status.assignment.user && !!tenure?.startsWith(`${present} `));
}

export const keptPoints = ({ spec }: Vm): number => spec.restorePoints?.keep ?? 0;

const ofTenure = <T extends { tenure: string }>(vm: Vm, items: T[] = []): T[] =>
  items.filter(({ tenure }) => isOfTenure(vm, tenure));

export const restorePointsOf = (vm: Vm): RestorePoint[] => ofTenure(vm, vm.status.restorePoints);
export const tasksOf = (vm: Vm): RestorePointTask[] => ofTenure(vm, vm.status.restorePointTasks);

export function restorePointFailureOf(vm: Vm): Vm['status']['restorePointFailure'] {
  const { restorePointFailure: failure } = vm.status;
  return isOfTenure(vm, failure?.tenure) ? failure : undefined;
}

/** Going back needs the VM stopped. It starts again afterwards. */
export const isRestoreNext = (vm: Vm): boolean => tasksOf(vm)[0]?.action === 'restore';

/** Those of an earlier holder, and the oldest beyond `keep`. A faulty spec has no say, as it may be a slip. */
export function surplusPoints(vm: Vm, points: RestorePoint[], tasks: RestorePointTask[]): RestorePoint[] {
  const own = ofTenure(vm, points);
  const beyond = own.slice(0, Math.max(0, own.length - keptPoints(vm)));
  const mayGo = beyond.length > 0 && !vm.metadata.unreadable && validateVmSpec(vm.spec).length === 0;
  const isAwaited = ({ id }: RestorePoint): boolean =>
    tasks.some(({ action, point }) => action === 'restore' && point === id);
  return points.filter(
    (point) => !own.includes(point) || (mayGo && beyond.includes(point) && !isAwaited(point)),
  );
}

/** When a running VM takes its next restore point unasked, in epoch milliseconds. A pool's free member takes none. */
export function nextPointDueAt(vm: Vm, points: RestorePoint[], failedAt: string | undefined): number {
  const every = vm.spec.restorePoints?.every;
  const isFree = vm.spec.pools.length > 0 && !vm.status.assignment.user;
  if (!every || keptPoints(vm) <= 0 || isFree) return Infinity;
  const latest = ofTenure(vm, points).at(-1);
  const retryAt = Math.min(deadlineAfter(every, parseTime(failedAt)), parseTime(failedAt) + retryMs);
  return Math.max(deadlineAfter(every, parseTime(latest?.createdAt)), retryAt);
}
