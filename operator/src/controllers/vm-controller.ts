import { isOutdated, type VmEvent, type Host, type Instance } from '../hosts/host.ts';
import { messageOf } from '../log.ts';
import { backOff } from '../loop.ts';
import type { Wait } from '../model/capacity.ts';
import {
  cannotResume,
  suspendedRecord,
  suspendRequest,
  willSuspend,
} from '../model/checkpoint/suspension.ts';
import { findCondition, isConditionTrue, type ConditionUpdate } from '../model/resource/conditions.ts';
import { validateResource } from '../model/resource/validation.ts';
import { isEarlyPowerOff } from '../model/vm/early-power-off.ts';
import { failedCondition, failureReasonOf, VmFailure, type FailureReason } from '../model/vm/failure.ts';
import { idleStopAt } from '../model/vm/idle.ts';
import { describeFaults } from '../model/resource/metadata.ts';
import { undoConflictingResize } from '../model/vm/resize.ts';
import { parentVmName, poolOfParentVm } from '../model/pool/instant-start.ts';
import { ownerPoolOf } from '../model/pool/members.ts';
import { withFailure } from '../model/pool/quarantine.ts';
import { mergeStatusChanges, stoppedStatus, type StatusChange } from '../model/vm/status-change.ts';
import { isHandingOver, shouldRun, type Vm } from '../model/vm/vm.ts';
import type { Resources } from '../store/resources.ts';
import { isStoreError } from '../store/store.ts';
import { writeStatus } from '../store/write-status.ts';
import { reconcileDisplaySecret, requireDisplaySecret, voidStalePassword } from './display-secret.ts';
import { DiskJobs } from './disk-jobs.ts';
import { StartGate } from './start-gate.ts';
import { waitConditions, nodeLostConditions, specConditions, warningsOf } from './vm-conditions.ts';
import { discardVoidMemory } from './void-memory.ts';
import { advanceWipe } from './wipe.ts';
import { WorkQueue, type LeaderContext } from './work-queue.ts';

/** A failure this long after the last retry counts as a first failure again, with the shortest back-off. */
const backOffResetMs = 10 * 60_000;

/** Reconciles spend most of their time waiting for the API server, so many run at once. */
const workers = 32;

const waitPollMs = 2000;
/** A failed parent becomes due again, and an old one unused, with no change to their VM. */
const parentPollMs = 10_000;

/** Why the controller cannot start a VM, or cannot bring it in line with its spec. */
type Failure = Pick<VmFailure, 'reason' | 'message'>;

/** The controller finds these failures anew in each reconcile, so they are over once it no longer does. */
const recheckedReasons: FailureReason[] = [
  'InvalidSpec',
  'CannotProvide',
  'Refused',
  'DisplaySecretMissing',
  'CannotStart',
  'NodeLost',
];

function failureOf(error: unknown): Failure {
  const reason = isStoreError(error, 'forbidden', 'invalid') ? 'Refused' : 'CannotProvide';
  return { reason: error instanceof VmFailure ? error.reason : reason, message: messageOf(error) };
}

function reasonOfEnd({ error = '', wasEvicted }: Instance): FailureReason {
  if (wasEvicted) return 'Evicted';
  if (error.startsWith(cannotResume)) return 'CannotResume';
  return isEarlyPowerOff(error) ? 'PoweredOff' : 'RunnerEnded';
}

/** Starts each VM that should run, stops the others, and writes the status of VMs that have no live runner. */
export class VmController {
  private readonly queue: WorkQueue;
  private readonly gate: StartGate;
  private readonly jobs: DiskJobs;
  /** The VMs that wait for capacity, which the end of any other VM may free. */
  private readonly waiting = new Set<string>();
  private readonly retries = new Map<string, { failures: number; at: number; generation: number }>();
  /** By VM name, the id of the last instance whose end was recorded. The Host may go on listing it for a while. */
  private readonly cleanedUp = new Map<string, string>();

  constructor(
    private readonly resources: Resources,
    private readonly host: Host,
    private readonly leader: LeaderContext,
  ) {
    this.gate = new StartGate(resources, host, leader.log);
    this.jobs = new DiskJobs(resources, host, this.gate);
    this.queue = new WorkQueue((name) => this.reconcile(name), leader, workers);
    this.queue.fedBy(
      resources.onVmChange(this.queue.add),
      host.onChange((name) => [name, ...this.waiting].forEach(this.queue.add)),
      resources.onPoolSpecChange((vms) => vms.forEach((vm) => this.queue.add(vm.metadata.name))),
      resources.onCurrentVersionChange((vms) => vms.forEach((vm) => this.queue.add(vm.metadata.name))),
      resources.onParentChange((vms) => vms.forEach((vm) => this.queue.add(vm.metadata.name))),
      resources.vms.onChange(({ before, after }) => {
        const pool = after?.status.cloneFailure && !before?.status.cloneFailure && ownerPoolOf(after);
        if (pool) this.queue.add(parentVmName(pool));
      }),
      resources.images.onChange(({ before, after }) =>
        [before, after].forEach((image) => image && this.queue.add(image.spec.masterVm)),
      ),
    );
    for (const name of [...host.names(), ...resources.vms.all().map((vm) => vm.metadata.name)])
      this.queue.add(name);
  }

  readonly stop = (): Promise<void> => this.queue.stop();

  private async reconcile(name: string): Promise<number | undefined> {
    const vm = this.resources.vms.get(name);
    const instance = this.host.instance(name);
    this.waiting.delete(name);
    if (!instance) this.cleanedUp.delete(name);
    if (!vm || !shouldRun(vm)) this.retries.delete(name);
    if (instance && instance.vmUid !== vm?.metadata.uid) await this.host.stop(name);
    // The patch raises the generation, so each shutdown from inside stops the VM only once.
    else if (vm && shouldRun(vm) && vm.status.shutDownAtGeneration === vm.metadata.generation)
      await this.resources.vms.patch(vm, { spec: { vm: { state: 'Stopped' } } });
    else if (vm && instance?.order?.job) {
      await this.jobs.supervise(vm, instance, instance.order.job);
      return this.reconcileVm(vm, undefined);
    } else if (vm && instance?.phase === 'ended') await this.cleanUpEnded(vm, instance);
    else if (vm) return this.reconcileVm(vm, instance);
    return undefined;
  }

  private async cleanUpEnded(vm: Vm, instance: Instance): Promise<void> {
    const { id, error, wasEvicted } = instance;
    const { name, generation } = vm.metadata;
    if (this.cleanedUp.get(name) === id) return this.host.stop(name);
    const reason = reasonOfEnd(instance);
    // Memory can be older than the status, as that of a deleted VM of the same name. It takes a record to discard it.
    const suspended =
      vm.status.suspended ?? (reason === 'CannotResume' ? suspendedRecord(vm, Date.now()) : null);
    const conditions = error && shouldRun(vm) ? [failedCondition(reason, error)] : [];
    const isPoolFailure = error && !wasEvicted && shouldRun(vm) && vm.spec.pools.length > 0;
    const failures = isPoolFailure ? { failures: withFailure(vm, error, Date.now()) } : {};
    const ended = await this.write(vm, stoppedStatus(vm), { conditions, suspended }, failures);
    if (isConditionTrue(ended, 'Failed')) {
      const last = this.retries.get(name);
      const count = last && Date.now() - last.at < backOffResetMs ? last.failures + 1 : 1;
      this.retries.set(name, { failures: count, generation, at: Date.now() + backOff(count, 2000, 300_000) });
    } else if (suspended) this.emitEvent(vm, { reason: 'Suspended', message: `${name} is suspended` });
    else this.emitEvent(vm, { reason: 'Stopped', message: `${name} has shut down` });
    this.cleanedUp.set(name, id);
    await this.host.stop(name);
  }

  private async reconcileVm(observed: Vm, instance: Instance | undefined): Promise<number | undefined> {
    const { name, generation } = observed.metadata;
    let vm = observed;
    if (instance && (!shouldRun(vm) || isOutdated(instance, vm))) await this.host.stop(name);
    // A start undoes a Shut Down, even if the VM is stopped again before it has run.
    if (shouldRun(vm) && vm.status.left?.by === 'shutdown') vm = await this.write(vm, { left: null });
    await voidStalePassword(this.resources, vm, instance?.phase === 'live');
    if (await discardVoidMemory(this.resources, this.host, vm)) return undefined;
    const faults = describeFaults(validateResource('vm', vm));
    const undoResize = faults && undoConflictingResize(vm);
    if (undoResize) return void (await this.resources.vms.patch(vm, undoResize));
    if (faults)
      return void (await this.updateConditions(vm, instance, { reason: 'InvalidSpec', message: faults }));

    const idleAt = idleStopAt(this.resources.facts(vm));
    if (idleAt <= Date.now()) {
      if (willSuspend(vm)) await this.write(vm, suspendRequest(Date.now()));
      else await this.resources.vms.patch(vm, { spec: { vm: { state: 'Stopped' } } });
      return void this.emitEvent(vm, {
        reason: 'Idle',
        message: `${willSuspend(vm) ? 'Suspending' : 'Stopping'} ${name}: no console for ${vm.spec.idleTimeout}`,
      });
    }

    // A back-off ends early when the spec changes, or when a person starts the VM, which clears `Failed`.
    const retry = this.retries.get(name);
    const waitUntil =
      retry?.generation === generation && isConditionTrue(vm, 'Failed') && retry.at > Date.now()
        ? retry.at
        : undefined;
    let hostConditions: ConditionUpdate[] = [];
    try {
      vm = await advanceWipe(this.resources, this.host, vm);
      vm = await reconcileDisplaySecret(this.resources, vm);
      if (!vm.status.wiping) hostConditions = await this.host.provision(vm);
      // If the last instance vanished without reporting its end, clear its status before the next one starts.
      if (!instance && isConditionTrue(vm, 'Running')) return void (await this.write(vm, stoppedStatus(vm)));
      const busy = !instance && (await this.jobs.advance(vm));
      if (busy) return await this.keepWaiting(this.resources.vms.get(name) ?? vm, busy);
      if (!instance && shouldRun(vm) && !waitUntil) {
        requireDisplaySecret(vm);
        const wait = await this.gate.start(vm);
        if (wait) return await this.keepWaiting(vm, wait);
        this.emitEvent(vm, {
          reason: 'Starting',
          message: `${vm.status.suspended ? 'Resuming' : 'Starting'} ${name}`,
        });
        return undefined;
      }
    } catch (error) {
      if (!isStoreError(error, 'conflict', 'unreachable', 'exists'))
        await this.updateConditions(vm, instance, failureOf(error));
      throw error;
    }
    const current = this.resources.vms.get(name);
    // A spec that has changed meanwhile has not been acted on yet, and has queued the VM again.
    if (current?.metadata.generation !== vm.metadata.generation) return undefined;
    await this.updateConditions(current, instance, undefined, hostConditions);
    if (poolOfParentVm(vm)) return Date.now() + parentPollMs;
    return waitUntil ?? Math.min(idleAt, instance?.until ?? Infinity);
  }

  /** A VM that waits has not failed, whatever became of its last run. Disk space and images change without any event. */
  private async keepWaiting(vm: Vm, wait: Wait): Promise<number> {
    this.waiting.add(vm.metadata.name);
    const cleared = isConditionTrue(vm, 'Failed')
      ? [{ type: 'Failed', isTrue: false, reason: 'Cleared' } as const]
      : [];
    await this.updateConditions(vm, undefined, undefined, cleared, wait);
    return Date.now() + waitPollMs;
  }

  /** A live runner owns the VM's status. The controller then writes only the conditions about the spec and the node. */
  private updateConditions(
    vm: Vm,
    instance: Instance | undefined,
    reconcileError?: Failure,
    hostConditions: ConditionUpdate[] = [],
    wait?: Wait,
  ): Promise<Vm> {
    const conditions = [...hostConditions, ...waitConditions(vm, wait)];
    const observedGeneration = vm.metadata.generation;
    if (reconcileError) conditions.push({ type: 'Reconciled', isTrue: false, ...reconcileError });
    else if (findCondition(vm, 'Reconciled'))
      conditions.push({ type: 'Reconciled', isTrue: true, reason: 'Reconciled' });
    conditions.push(...specConditions(vm, instance), ...nodeLostConditions(vm, instance));
    if (instance?.phase === 'live') return this.write(vm, { conditions, observedGeneration });

    const startError: Failure | undefined =
      reconcileError ?? (instance?.error ? { reason: 'CannotStart', message: instance.error } : undefined);
    const isCauseGone = recheckedReasons.some((reason) => reason === failureReasonOf(vm));
    if (startError && shouldRun(vm)) conditions.push(failedCondition(startError.reason, startError.message));
    else if (isConditionTrue(vm, 'Failed') && (isCauseGone || !shouldRun(vm))) {
      conditions.push({ type: 'Failed', isTrue: false, reason: 'Cleared' });
    }
    // Reset the status only with no instance at all, as a pending pod's runner may already have reported. A VM that
    // never ran has no status to reset.
    return this.write(
      vm,
      !instance && (findCondition(vm, 'Running') ?? isHandingOver(vm)) ? stoppedStatus(vm) : {},
      { conditions, observedGeneration },
    );
  }

  private async write(vm: Vm, ...changes: StatusChange[]): Promise<Vm> {
    const written = await writeStatus(this.resources.vms, vm, mergeStatusChanges(changes));
    const known = warningsOf(vm).map(({ message }) => message);
    for (const { reason, message } of warningsOf(written))
      if (!known.includes(message)) this.emitEvent(vm, { reason, message, isWarning: true });
    return written;
  }

  private emitEvent(vm: Vm, event: VmEvent): void {
    this.leader.log[event.isWarning ? 'warn' : 'info']({ vm: vm.metadata.name }, event.message);
    this.host.recordEvent(vm, event);
  }
}
