import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../log.ts';
import { Loop } from '../loop.ts';
import type { DiskJob, ImageJob } from '../model/checkpoint/start-order.ts';
import { hardDisks } from '../model/vm/machine.ts';
import type { StatusChange } from '../model/vm/status-change.ts';
import type { Vm } from '../model/vm/vm.ts';
import { retryOnConflict } from '../store/collection.ts';
import { isStoreError } from '../store/store.ts';
import { writeStatus } from '../store/write-status.ts';
import { runImageJob, type ImageReport } from './checkpoint/image-job.ts';
import { copyDisks, copyState, ownState, type PlacedDisk } from './checkpoint/machine-files.ts';
import { beginFromImage, recoverDisks } from './checkpoint/prepare-disks.ts';
import { RestorePointFolder } from './checkpoint/restore-point-folder.ts';
import { RestorePointTasks } from './checkpoint/restore-point-tasks.ts';
import type { RunnerOptions } from './context/options.ts';
import { runParentJob } from './instant-start/parent-job.ts';
import { prepareDisk } from './launch/disk.ts';

const progressIntervalMs = 500;

/** Does one job on a stopped VM's disks, and reports the outcome in the VM's status. */
export class JobRunner {
  /** Resolves with an error message if the job could not even report. */
  readonly ended: Promise<string | undefined>;
  private readonly stopped = new AbortController();

  constructor(
    private lastVm: Vm,
    job: DiskJob,
    private readonly options: RunnerOptions,
  ) {
    this.ended = this.work(job).then(
      () => undefined,
      (error: unknown) => (this.stopped.signal.aborted ? undefined : messageOf(error)),
    );
  }

  /** Leaves the disks as they were. A job that is still wanted is begun again. */
  stop(): void {
    this.stopped.abort();
  }

  /** Unlike a guest, a job does not outlive its runner. */
  async detach(): Promise<void> {
    this.stop();
    await this.ended;
  }

  private readonly vm = (): Vm => {
    const vm = this.options.source.facts()?.vm;
    return vm?.metadata.uid === this.lastVm.metadata.uid ? (this.lastVm = vm) : this.lastVm;
  };

  private async prepareDisks(): Promise<void> {
    const vm = this.vm();
    await beginFromImage(vm, this.options);
    for (const disk of hardDisks(vm.spec.vm)) await prepareDisk(disk, this.options.environment);
  }

  /** Waits for the Store, which takes no writes while the disk is full. */
  private async report(change: (vm: Vm) => StatusChange): Promise<void> {
    for (const { signal } = this.stopped; ; await sleep(1000, undefined, { signal })) {
      try {
        return void (await retryOnConflict(() =>
          writeStatus(this.options.source.vms, this.vm(), change(this.vm())),
        ));
      } catch (error) {
        if (!isStoreError(error, 'unreachable')) throw error;
      }
    }
  }

  private async work(job: DiskJob): Promise<void> {
    if (job.kind === 'image') return this.workOnImage(job);
    if (job.kind === 'restorePoints') return this.workOnRestorePoints();
    const parents = await runParentJob(job, this.vm(), this.options.environment, this.stopped.signal);
    if (parents.failure) this.options.log.warn(`Cannot prepare instant start. ${parents.failure.message}`);
    await this.report(() => ({ parents }));
  }

  private async workOnImage(job: ImageJob): Promise<void> {
    const { source, environment, log } = this.options;
    let progress: ImageReport | undefined;
    const writeProgress = async (): Promise<void> =>
      void (await writeStatus(source.vms, this.vm(), { imageJob: progress && { id: job.id, ...progress } }));
    const reporter = new Loop(writeProgress, () => undefined);
    const outcome = await runImageJob({
      job,
      master: this.vm(),
      environment,
      log,
      signal: this.stopped.signal,
      prepareDisks: () => recoverDisks(this.vm(), this.options).then(() => this.prepareDisks()),
      onProgress(next) {
        reporter.runIn(next.step === progress?.step ? progressIntervalMs : 0);
        progress = next;
      },
    }).finally(() => reporter.stop());
    await this.report(() => ({ imageJob: { id: job.id, ...outcome } }));
  }

  private async workOnRestorePoints(): Promise<void> {
    const [{ environment, log }, { signal }] = [this.options, this.stopped];
    const open = (): Promise<RestorePointFolder> => RestorePointFolder.of(this.vm().spec.vm, environment);
    await recoverDisks(this.vm(), this.options);
    // If the disks cannot be made, taking a restore point fails too, and reports that.
    if ((await open()).disks.some(({ exists }) => !exists))
      await this.prepareDisks().catch((error: unknown) => log.warn(messageOf(error)));
    const capture = async (disks: PlacedDisk[], folder: string): Promise<Date> => {
      const instant = new Date();
      await copyDisks(disks, folder, { signal });
      await copyState(ownState, environment.dataFolder, folder);
      return instant;
    };
    const tasks = new RestorePointTasks(await open(), { capture, signal }, log);
    await tasks.load();
    await tasks.prune(this.vm());
    // Each task gets a job of its own, so that each outcome is reported.
    const [task] = tasks.pending(this.vm());
    if (task) await tasks.perform(task, this.vm);
    const hasLostMemory = task?.action === 'restore' && !tasks.failure;
    await this.report((vm) => ({ ...tasks.status(vm), ...(hasLostMemory && { suspended: null }) }));
  }
}
