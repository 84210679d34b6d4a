import pLimit from 'p-limit';
import type { RestorePointTask } from '../../model/checkpoint/records.ts';
import { newTaskId, nextPointDueAt, tenureOf } from '../../model/checkpoint/restore-points.ts';
import { deadlineAfter } from '../../model/resource/duration.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { RunnerContext, Subsystem } from '../context/subsystem.ts';
import type { AgentChannel } from '../guest/agent-channel.ts';
import { handOverStopTimeoutMs, type Power } from '../guest/power.ts';
import { sweep } from './checkpoint.ts';
import { copyLive, endCopies, type RunningMachine } from './live-copy.ts';
import type { PlacedDisk } from './machine-files.ts';
import { RestorePointFolder } from './restore-point-folder.ts';
import { RestorePointTasks } from './restore-point-tasks.ts';

/** No restore point is taken unasked in a boot's first minutes, unless they are due more often than that. */
const bootMs = 2 * 60_000;

/** Takes and deletes the restore points of a running VM, and lends its disks to a backup. One copy runs at a time. */
export class LiveCheckpoints implements Subsystem {
  private readonly mutex = pLimit(1);
  private readonly ended = new AbortController();
  private opened: { folder: RestorePointFolder; tasks: RestorePointTasks } | undefined;

  constructor(
    private readonly context: RunnerContext,
    private readonly agent: AgentChannel,
    private readonly power: Power,
  ) {
    void context.qmp.closed.then(() => this.ended.abort(new Error('QEMU has closed the connection')));
  }

  sync(): Promise<number | undefined> {
    const vm = (): Vm => this.context.facts().vm;
    return this.mutex(async () => {
      const { folder, tasks } = await this.open();
      await tasks.prune(vm());
      // A stopping VM leaves its tasks to a job.
      if (this.context.state.current.stoppingSince !== undefined) return undefined;
      const dueAt = this.dueAt(vm(), tasks);
      const task = tasks.pending(vm())[0] ?? (dueAt <= Date.now() ? unaskedTask(vm()) : undefined);
      if (!task) return dueAt < Infinity ? dueAt : undefined;
      let objection: Error | undefined;
      if (task.action === 'restore') {
        // The guest is shut down only if going back can succeed. A job then does that, and the VM starts again.
        objection = await folder.checkRestorable(task.point).then(
          () => undefined,
          (error: Error) => error,
        );
        if (!objection) return void this.power.stop(handOverStopTimeoutMs);
      }
      await tasks.perform(task, vm, objection);
      return Date.now();
    });
  }

  status(): StatusChange {
    return this.opened?.tasks.status(this.context.facts().vm) ?? {};
  }

  lend<T>(use: (machine: RunningMachine, folder: RestorePointFolder) => Promise<T>): Promise<T> {
    return this.mutex(async () => {
      const { folder } = await this.open();
      return use(this.machine(folder.disks), folder);
    });
  }

  private machine(disks: PlacedDisk[]): RunningMachine {
    const { qmp, environment } = this.context;
    return { qmp, agent: this.agent, disks, dataFolder: environment.dataFolder };
  }

  private dueAt(vm: Vm, { points, failure }: RestorePointTasks): number {
    const { startedAt } = this.context.state.current;
    const settledAt = Math.min(
      startedAt + bootMs,
      deadlineAfter(vm.spec.restorePoints?.every ?? '', startedAt),
    );
    return Math.max(settledAt, nextPointDueAt(vm, points, failure?.at));
  }

  private async open(): Promise<{ folder: RestorePointFolder; tasks: RestorePointTasks }> {
    if (this.opened) return this.opened;
    const { qmp, state, environment, adopted, log } = this.context;
    const folder = await RestorePointFolder.of(state.current.spec.vm, environment);
    if (adopted) await endCopies(qmp).then(() => sweep(folder.path));
    const capture = (disks: PlacedDisk[], staging: string): Promise<Date> =>
      copyLive(this.machine(disks), staging).finally(() => endCopies(qmp));
    const tasks = new RestorePointTasks(folder, { capture, signal: this.ended.signal }, log);
    await tasks.load();
    return (this.opened = { folder, tasks });
  }
}

function unaskedTask(vm: Vm): RestorePointTask {
  const id = newTaskId();
  return { id, action: 'take', point: id, tenure: tenureOf(vm) };
}
