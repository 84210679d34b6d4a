/** Keeps the VM `POOL-parent` in line with its pool, and says which job it is to do. */
import type { ParentJob } from '../../checkpoint/start-order.ts';
import { isConditionTrue, parseTime, type ConditionUpdate } from '../../resource/conditions.ts';
import { digestOf } from '../../resource/digest.ts';
import { ownedBy } from '../../resource/metadata.ts';
import type { VmFacts } from '../../vm/vm-facts.ts';
import type { VmSpec } from '../../vm/vm-spec.ts';
import { cloningObstacle, logsPeopleIn, parentKey, parentVmName, poolOfParentVm } from '../instant-start.ts';
import type { MemberDraft } from '../members.ts';
import type { PoolFacts } from '../pool-facts.ts';
import type { Pool } from '../pool.ts';
import type { PoolStep } from './plan.ts';

const failureRetryMs = 10 * 60_000;
/** If a second parent cannot be cloned either, the cause may be a node, and a third would not help. */
const remakeRetryMs = 60 * 60_000;

const parentOf = ({ name, vms }: PoolFacts): VmFacts | undefined =>
  vms.find(({ vm }) => poolOfParentVm(vm) === name);

function parentDraft({ metadata }: Pool, template: VmSpec): MemberDraft {
  const { displayName, idleTimeout, restorePoints, suspend, ...shared } = template;
  const { display } = template.vm;
  return {
    metadata: {
      name: parentVmName(metadata.name),
      annotations: {},
      ownerReferences: ownedBy('VmPool', metadata),
    },
    spec: {
      ...shared,
      description: `Prepares instant start for the pool ${metadata.name}.`,
      pools: [],
      permissions: [],
      vm: {
        ...template.vm,
        state: 'Stopped',
        display: { ...display, spice: { ...display.spice, port: 'auto' } },
      },
    },
  };
}

/** For a valid pool. The VM goes only after its last job has deleted the checkpoints. */
export function planParentVm(facts: PoolFacts, pool: Pool): PoolStep[] {
  const { instantStart, template } = pool.spec;
  const vm = parentOf(facts)?.vm;
  if (pool.metadata.deletionTimestamp || vm?.metadata.deletionTimestamp) return [];
  if (!instantStart || !template || cloningObstacle(template))
    return vm && !vm.status.parents?.ids.length ? [{ vm, deleteVm: true }] : [];
  const draft = parentDraft(pool, template);
  if (!vm) return facts.exists(draft.metadata.name) ? [] : [{ createVm: draft }];
  return digestOf(vm.spec) === digestOf(draft.spec) ? [] : [{ vm, updateVm: draft }];
}

/** What the pool needs and what it has. `key` is undefined while no parent can be made. */
function stateOf(facts: PoolFacts) {
  const { pool, vms } = facts;
  const parent = parentOf(facts);
  const keyFor = (spec: VmSpec | undefined): string | undefined =>
    pool && spec && parentKey(pool, spec, parent?.image?.status.current);
  const key = keyFor(pool?.spec.template) === keyFor(parent?.vm.spec) ? keyFor(parent?.vm.spec) : undefined;
  const { job, ids = [], newest, failure } = parent?.vm.status.parents ?? {};
  const current = newest?.key === key ? newest : undefined;
  const unclonable = current && vms.find(({ vm }) => vm.status.cloneFailure?.parent === current.id)?.vm;
  return { parent, key, job, ids, current, unclonable, failure: failure?.key === (key ?? '') && failure };
}

/** `inUse` are the ids of the parents whose memory a QEMU has mapped, or is about to. */
export function parentJobOf(facts: PoolFacts, inUse: string[], now: number): ParentJob | undefined {
  const { key, job, ids, current, unclonable, failure } = stateOf(facts);
  if (!facts.pool || (failure && now < parseTime(failure.at) + failureRetryMs)) return undefined;
  const isRemake =
    !!unclonable && (!current?.isRemake || now >= parseTime(current.createdAt) + remakeRetryMs);
  const isNeeded = key !== undefined && (!current || isRemake);
  const keep = [...new Set([...inUse, ...(current ? [current.id] : [])])];
  if (!isNeeded && ids.every((id) => keep.includes(id))) return undefined;
  return {
    kind: 'parent',
    id: digestOf([job, key, isNeeded]),
    pool: facts.name,
    keep,
    key: key ?? '',
    ...(isNeeded && { make: { opensDesktop: logsPeopleIn(facts.pool), isRemake } }),
  };
}

/** Whether the pool has no parent, and nothing keeps it from getting one. */
export function isParentOnItsWay(facts: PoolFacts): boolean {
  const { parent, key, current, failure } = stateOf(facts);
  return !!parent && !!key && !current && !failure && !isConditionTrue(parent.vm, 'WaitingForCapacity');
}

function whyMembersBoot(facts: PoolFacts, template: VmSpec): [reason: string, cause: string] | undefined {
  const { parent, key, current, unclonable, failure } = stateOf(facts);
  const [obstacle, name] = [cloningObstacle(template), parentVmName(facts.name)];
  if (obstacle) return ['Impossible', `They cannot be clones, as ${obstacle}.`];
  if (!parent && facts.exists(name)) return ['Impossible', `Another VM has the name ${name}.`];
  if (unclonable)
    return [
      'CannotClone',
      `${unclonable.metadata.name} could not be cloned. ${unclonable.status.cloneFailure?.message}`,
    ];
  if (current) return undefined;
  if (key && failure) return ['Failed', `Preparing instant start has failed. ${failure.message}`];
  if (parent?.vm.spec.vm.disks.some(({ image }) => image) && parent.image?.status.current === undefined)
    return ['Preparing', 'Instant start waits for a version of the image.'];
  const hindrance = parent?.vm.status.conditions.find(({ type, status }) =>
    type === 'Reconciled' ? status === 'False' : type.startsWith('WaitingFor') && status === 'True',
  );
  return [
    hindrance?.type === 'Reconciled' ? 'Failed' : 'Preparing',
    hindrance?.message ?? 'Preparing instant start.',
  ];
}

/** The condition `InstantStart`. While it is true, its message says what the guest lacks. */
export function instantStartCondition(facts: PoolFacts, template: VmSpec): ConditionUpdate {
  const type = 'InstantStart';
  const [reason, cause] = whyMembersBoot(facts, template) ?? [];
  if (reason) return { type, isTrue: false, reason, message: `Members boot. ${cause}` };
  const slow = facts.vms.find(({ vm }) => vm.status.clone?.slowLogin)?.vm;
  const slowLogin = slow
    ? [`The login on ${slow.metadata.name} was not instant: ${slow.status.clone?.slowLogin}.`]
    : [];
  const lacks = [...(stateOf(facts).current?.lacks ?? []), ...slowLogin];
  return { type, isTrue: true, reason: lacks.length > 0 ? 'Limited' : 'Ready', message: lacks.join(' ') };
}
