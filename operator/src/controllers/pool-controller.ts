import pLimit from 'p-limit';
import type { Host } from '../hosts/host.ts';
import { messageOf } from '../log.ts';
import { parseMemberName } from '../model/pool/members.ts';
import type { PoolStep } from '../model/pool/plan/plan.ts';
import { planPool } from '../model/pool/plan/pool-plan.ts';
import { poolStatus } from '../model/pool/pool-status.ts';
import { requestName } from '../model/pool/pool.ts';
import { patchBetween } from '../store/merge-patch.ts';
import { poolsOf, type Resources } from '../store/resources.ts';
import { isStoreError } from '../store/store.ts';
import { writeStatus } from '../store/write-status.ts';
import { WorkQueue, type LeaderContext } from './work-queue.ts';

const maxConcurrentSteps = 16;
const createRetryMs = 10_000;

/**
 * Carries out each pool's plan. Only one worker plans a pool at a time, so nobody gets two VMs. Each write is
 * conditional on the VM's version, so no VM gets two holders, even if it is in several pools.
 */
export function servePools(resources: Resources, host: Host, leader: LeaderContext): WorkQueue {
  const { vms, pools, requests } = resources;

  async function reconcile(name: string): Promise<number | undefined> {
    // A pool that cannot be read would look deleted, and its holders would lose their VMs.
    if (pools.unreadable.has(name)) return undefined;
    let { steps, until } = planPool(resources.poolFacts(name), Date.now());
    if (steps.some((step) => step.deleteRequest && !step.vm)) {
      // A request is about to be rejected. Read the pool afresh first: the replica that created the request may know of
      // a pool or a grant that this replica's watch has not delivered yet.
      await pools.refresh(name);
      ({ steps, until } = planPool(resources.poolFacts(name), Date.now()));
    }
    const planned = pools.get(name);
    const failures: unknown[] = [];
    let createError: string | undefined;
    await pLimit(maxConcurrentSteps).map(steps, (step) =>
      applyStep(step).catch((error: unknown) => {
        // If a new member is refused, for instance by a quota, the pool goes on with the members that it has.
        if (step.createVm && isStoreError(error, 'forbidden', 'invalid')) createError = messageOf(error);
        else failures.push(error);
      }),
    );
    if (failures.length > 0) throw failures[0];

    const facts = resources.poolFacts(name);
    // A spec that changed meanwhile has not been acted on yet, and has queued the pool again.
    if (facts.pool?.metadata.generation !== planned?.metadata.generation) return undefined;
    const status =
      facts.pool && patchBetween(facts.pool.status, poolStatus(facts.pool, facts, Date.now(), createError));
    if (facts.pool && status) await pools.patchStatus(facts.pool, { status });
    return createError ? Math.min(until, Date.now() + createRetryMs) : until;
  }

  async function applyStep(step: PoolStep): Promise<void> {
    const { requeueRequest, createVm, status, state, updateVm, deleteVm, deleteRequest, event } = step;
    if (!leader.mayAct()) throw new Error('this replica may not act just now');
    if (requeueRequest) {
      const name = requestName(requeueRequest.pool, requeueRequest.user);
      if (!requests.get(name)) await requests.create({ metadata: { name }, spec: requeueRequest });
    }
    if (createVm) await vms.create(createVm);
    if (step.vm) {
      const vm = status ? await writeStatus(vms, step.vm, status) : step.vm;
      const emitEvent = (): void => {
        if (!event) return;
        leader.log.info({ vm: vm.metadata.name }, event.message);
        host.recordEvent(vm, event);
      };
      if (status) emitEvent();
      if (state && state !== vm.spec.vm.state) await vms.patch(vm, { spec: { vm: { state } } });
      if (updateVm) await vms.patch(vm, { ...updateVm, spec: patchBetween(vm.spec, updateVm.spec) });
      if (deleteVm) await vms.delete(vm);
      if (!status) emitEvent();
    }
    if (deleteRequest) await requests.delete(deleteRequest);
  }

  const queue = new WorkQueue(reconcile, leader);
  const add = (names: (string | undefined)[]): void => names.forEach((name) => name && queue.add(name));
  add([...pools.all().map((pool) => pool.metadata.name), ...requests.all().map(({ spec }) => spec.pool)]);
  add(vms.all().flatMap(poolsOf));
  return queue.fedBy(
    resources.onVmChange((name, before) => {
      add([before, vms.get(name)].flatMap((vm) => (vm ? poolsOf(vm) : [])));
      // The deleted VM may have had a name that a pool needs for one of its members.
      if (!vms.get(name)) add([parseMemberName(name)?.pool]);
    }),
    requests.onChange(({ before, after }) => add([before?.spec.pool, after?.spec.pool])),
    pools.onChange(({ name }) => add([name])),
    resources.onCurrentVersionChange((members) => add(members.flatMap(poolsOf))),
    // A VM can be in several pools, and one pool's retention decides when the others may have that VM.
    resources.onPoolSpecChange((members) => add(members.flatMap(poolsOf))),
  );
}
