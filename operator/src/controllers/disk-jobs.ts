import { isOutdated, type Host, type Instance } from '../hosts/host.ts';
import { messageOf } from '../log.ts';
import { backOff } from '../loop.ts';
import type { Wait } from '../model/capacity.ts';
import { isRestoreNext } from '../model/checkpoint/restore-points.ts';
import { imageJobOf, restorePointJobOf, type DiskJob } from '../model/checkpoint/start-order.ts';
import { poolOfParentVm } from '../model/pool/instant-start.ts';
import { parentJobOf } from '../model/pool/plan/parent-plan.ts';
import type { Vm } from '../model/vm/vm.ts';
import type { Resources } from '../store/resources.ts';
import { isStoreError } from '../store/store.ts';
import { writeStatus } from '../store/write-status.ts';
import type { StartGate } from './start-gate.ts';

function busyWith(vm: Vm, job: DiskJob, trouble = ''): Wait {
  const forImage =
    job.kind === 'image' && (job.publication ? `Publishing ${job.image}.` : `Tidying up ${job.image}.`);
  const forPool =
    job.kind === 'parent' && (job.make ? 'Preparing instant start.' : 'Deleting old checkpoints.');
  const doing =
    forImage ||
    forPool ||
    (isRestoreNext(vm) ? 'Going back to a restore point.' : 'Updating its restore points.');
  return { reason: 'DisksBusy', message: `${doing} ${trouble}`.trim(), spares: [] };
}

/**
 * Runs the jobs that need a stopped VM's disks. A job takes the place of the VM's instance, so it never overlaps with a
 * run or another job. It stays wanted until it has reported, so one that is killed is begun again.
 */
export class DiskJobs {
  private readonly ends = new Map<
    string,
    { instance: string; job: string; count: number; retryAt: number; error?: string }
  >();

  constructor(
    private readonly resources: Resources,
    private readonly host: Host,
    private readonly gate: StartGate,
  ) {}

  /** Removes a job's instance that has ended, and stops one that is no longer wanted. */
  async supervise(vm: Vm, instance: Instance, job: DiskJob): Promise<void> {
    const { id, phase, error } = instance;
    const { name } = vm.metadata;
    const last = this.ends.get(name);
    if (phase === 'ended' && last?.instance !== id) {
      const count = last?.job === job.id ? last.count + 1 : 1;
      this.ends.set(name, {
        instance: id,
        job: job.id,
        count,
        error,
        retryAt: Date.now() + backOff(count, 1000, 300_000),
      });
    }
    if (phase === 'ended' || isOutdated(instance, vm) || !this.wanted(vm).some((each) => each.id === job.id))
      await this.host.stop(name);
  }

  /** For a VM that does not run. Resolves with what it has to wait for, or with undefined if no job is left. */
  async advance(vm: Vm): Promise<Wait | undefined> {
    const { name } = vm.metadata;
    const instance = this.host.instance(name);
    if (instance?.order?.job) return busyWith(vm, instance.order.job, instance.error);
    const [[job], last] = [this.wanted(vm), this.ends.get(name)];
    if (!job) return void this.ends.delete(name);
    if (last?.job === job.id && last.retryAt > Date.now()) return busyWith(vm, job, last.error);
    try {
      return (await this.gate.start(vm, job)) ?? busyWith(vm, job);
    } catch (error) {
      if (job.kind !== 'image' || isStoreError(error, 'conflict', 'unreachable', 'exists')) throw error;
      const imageJob = { id: job.id, step: 'done', failure: { message: messageOf(error) } } as const;
      await writeStatus(this.resources.vms, vm, { imageJob });
      return busyWith(vm, job);
    }
  }

  private wanted(vm: Vm): DiskJob[] {
    const { resources } = this;
    const pool = poolOfParentVm(vm);
    if (pool) return this.wantedByPool(pool);
    const images = resources.imagesOfMaster(vm.metadata.name);
    const { id, step } = vm.status.imageJob ?? {};
    // The master has room for one report, so the next image's job waits until the last outcome has been recorded.
    const isUnrecorded = step === 'done' && images.some(({ status }) => status.job?.id === id);
    const forImages = (isUnrecorded ? [] : images).map((image) =>
      imageJobOf(image, vm, () =>
        resources.vmsOfImage(image.metadata.name).map((user) => resources.facts(user)),
      ),
    );
    return [restorePointJobOf(resources.facts(vm)), ...forImages].flatMap((job) => job ?? []);
  }

  private wantedByPool(pool: string): DiskJob[] {
    const facts = this.resources.poolFacts(pool);
    const inUse = facts.vms.flatMap(({ vm: { metadata, status } }) => {
      const instance = this.host.instance(metadata.name);
      return (instance && (instance.order?.parent?.id ?? status.clone?.parent)) ?? [];
    });
    return [parentJobOf(facts, inUse, Date.now()) ?? []].flat();
  }
}
