import { messageOf, type Log } from '../../log.ts';
import type { RestorePoint, RestorePointTask } from '../../model/checkpoint/records.ts';
import { isOfTenure, surplusPoints, tasksOf } from '../../model/checkpoint/restore-points.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { Capture, RestorePointFolder } from './restore-point-folder.ts';

export interface TaskMeans {
  capture: Capture;
  /** Aborted when the work is cut off. The task then stays in the status, for whoever comes next. */
  signal: AbortSignal;
}

/** Carries out the tasks in a VM's status, for its runner or for a job. Each can safely be done a second time. */
export class RestorePointTasks {
  points: RestorePoint[] = [];
  private done = new Set<string>();
  /** Undefined until a task has ended, and null if it went well. */
  failure: StatusChange['restorePointFailure'];

  constructor(
    private readonly folder: RestorePointFolder,
    private readonly means: TaskMeans,
    private readonly log: Log,
  ) {}

  pending(vm: Vm): RestorePointTask[] {
    return tasksOf(vm).filter(({ id }) => !this.done.has(id));
  }

  async load(): Promise<void> {
    this.points = await this.folder.list(this.log);
  }

  async prune(vm: Vm): Promise<void> {
    for (const point of surplusPoints(vm, this.points, this.pending(vm))) {
      await this.folder.delete(point.id);
      this.points = this.points.filter((each) => each !== point);
    }
  }

  /** The VM's status changes in one step, to the outcome with no more than `keep` restore points. An `objection` fails the task. */
  async perform(task: RestorePointTask, currentVm: () => Vm, objection?: Error): Promise<void> {
    const { folder, means } = this;
    const { id, action, point, tenure } = task;
    let failure: StatusChange['restorePointFailure'] = null;
    try {
      if (objection) throw objection;
      if (action === 'take') await folder.take(task, means.capture);
      else if (!this.points.some((each) => each.id === point && isOfTenure(currentVm(), each.tenure))) {
        if (action === 'restore') throw new Error('That restore point no longer exists.');
      } else if (action === 'delete') await folder.delete(point);
      else await folder.restore(point, means.signal);
    } catch (error) {
      means.signal.throwIfAborted();
      failure = { task: id, action, message: messageOf(error), at: new Date().toISOString(), tenure };
      this.log.warn(`Cannot ${action} a restore point: ${failure.message}`);
    }
    const [vm, points] = [currentVm(), await folder.list(this.log)];
    const surplus = surplusPoints(vm, points, this.pending(vm));
    for (const each of surplus) await folder.delete(each.id);
    this.points = points.filter((each) => !surplus.includes(each));
    this.failure = failure;
    this.done = new Set([id, ...[...this.done].filter((old) => tasksOf(vm).some((each) => each.id === old))]);
  }

  status(vm: Vm): StatusChange {
    const [tasks, failure] = [
      this.pending(vm),
      this.failure === undefined ? vm.status.restorePointFailure : this.failure,
    ];
    return {
      restorePoints: this.points.length > 0 ? this.points : null,
      restorePointTasks: tasks.length > 0 ? tasks : null,
      restorePointFailure: isOfTenure(vm, failure?.tenure) ? failure : null,
    };
  }
}
