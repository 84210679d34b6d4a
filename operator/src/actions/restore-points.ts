import { permissionsOn } from '../model/access/access.ts';
import { seeRestorePointsVerdict, useRestorePointsVerdict } from '../model/access/checkpoint-access.ts';
import type { Person } from '../model/access/person.ts';
import { enforce, Refusal, type Verdict } from '../model/access/refusal.ts';
import type { RestorePointTask } from '../model/checkpoint/records.ts';
import { newTaskId, restorePointsOf, tenureOf } from '../model/checkpoint/restore-points.ts';
import { withoutHostPaths } from '../model/vm/failure.ts';
import type { Operator } from '../operator.ts';
import { writeStatus } from '../store/write-status.ts';
import { runAction } from './run-action.ts';
import { requireActionTarget, type AuthorizedVm } from './vms.ts';
import { waitForVm } from './wait-for-vm.ts';

/** A request waits this long for its outcome, so that a script that takes a small restore point can rely on it at once. */
const patienceMs = 10_000;

export type RestorableVm = AuthorizedVm & { change: Verdict };

export function requireRestorePoints(operator: Operator, person: Person, name: string): RestorableVm {
  const target = requireActionTarget(operator, person, name);
  const may = permissionsOn(target, person);
  enforce(seeRestorePointsVerdict(target.vm, person, may));
  return { ...target, change: useRestorePointsVerdict(target.vm, person, may) };
}

/** Queues a task for the VM's runner, and resolves with the restore point's id. `take` needs no `point`. */
export async function askAboutRestorePoint(
  operator: Operator,
  person: Person,
  name: string,
  action: RestorePointTask['action'],
  point?: string,
): Promise<string> {
  const { vms } = operator.resources;
  const id = newTaskId();
  await runAction(operator, () => {
    const { vm, change } = requireRestorePoints(operator, person, name);
    if (action !== 'take' && !restorePointsOf(vm).some((each) => each.id === point))
      throw new Refusal('no-such-restore-point', `${name} has no such restore point.`);
    enforce(change);
    const task = { id, action, point: point ?? id, by: person.name, tenure: tenureOf(vm) };
    return writeStatus(vms, vm, { restorePointTasks: [...(vm.status.restorePointTasks ?? []), task] });
  });
  await waitForVm(operator, name, patienceMs, () => {
    const { restorePointTasks = [], restorePointFailure: failure } = vms.get(name)?.status ?? {};
    if (failure?.task === id) throw new Refusal('restore-point-failed', withoutHostPaths(failure.message));
    return restorePointTasks.some((task) => task.id === id) ? undefined : true;
  });
  return point ?? id;
}
