import { expect, test } from 'vitest';
import { disk } from '../../../../../tests/support/manifests.ts';
import { validateResource } from '../../resource/validation.ts';
import { vmSchema } from '../../vm/vm.ts';
import { parentAtStart } from '../instant-start.ts';
import { memberDraft, needsWipe } from '../members.ts';
import { poolSchema } from '../pool.ts';
import { instantStartCondition, parentJobOf, planParentVm } from './parent-plan.ts';

const [now, minute] = [Date.UTC(2030, 0, 1), 60_000];
const at = new Date(now).toISOString();
const template = { vm: { firmware: 'bios', disks: [{ ...disk(), baseImage: 'base.qcow2' }] } };
const poolWith = (spec = {}, name = 'lab') =>
  poolSchema.parse({
    metadata: { name },
    spec: { permissions: [], size: 1, instantStart: true, template, ...spec },
  });

/** A pool whose parent `a` is ready, and was made for `poolWith()`. */
function lab({ spec = {}, member = {}, parents = {}, newest = {} } = {}) {
  const [original, pool] = [poolWith(), poolWith(spec)];
  const bare = { name: 'lab', pool: original, vms: [], requests: [], exists: () => false };
  const parentVm = vmSchema.parse(planParentVm(bare, original)[0].createVm);
  const { key } = parentJobOf({ ...bare, vms: [{ vm: parentVm }] }, [], now);
  const parent = { id: 'a', key, createdAt: at, bytes: 1, lacks: [], isRemake: false, ...newest };
  parentVm.status.parents = { job: 'a', ids: ['a'], newest: parent, ...parents };
  const vm = vmSchema.parse({ ...memberDraft(pool, pool.spec.template, 1), status: member });
  const facts = { ...bare, pool, vms: [{ vm: parentVm }, { vm, ownerPool: pool, parentVm }] };
  return { facts, member: facts.vms[1], parentVm, key };
}

test.for([
  [{}, true],
  [{ template: { ...template, idleTimeout: 'PT1H', permissions: [{ user: 'alice' }] } }, true],
  [{ template: { vm: { ...template.vm, maximumRam: '3Gi' } } }, false],
  [{ template: { vm: { ...template.vm, disks: [{ ...disk(), baseImage: 'other.qcow2' }] } } }, false],
  [{ template: { ...template, cloudInit: {} } }, false],
  [{ loginOnAssignment: true }, false],
])('after the change %j, the parent still fits: %s', ([spec, fits]) => {
  const { facts, member, parentVm } = lab({ spec });
  expect(!!parentAtStart(member)).toBe(fits);
  parentVm.spec = planParentVm(facts, facts.pool)[0]?.updateVm.spec ?? parentVm.spec;
  expect(planParentVm(facts, facts.pool)).toEqual([]);
  expect(!!parentJobOf(facts, [], now)?.make).toBe(!fits);
});

test.for([
  ['nobody has had', { hasRun: true, freshDisks: 'x' }, true],
  ['someone has had', { hasRun: true }, false],
  ['its holder has', { hasRun: true, freshDisks: 'x', assignment: { user: 'alice' } }, false],
  [
    'it got as cloning failed',
    { hasRun: true, freshDisks: 'x', cloneFailure: { parent: 'a', message: '' } },
    false,
  ],
])(
  'a stopped member with disks that %s is no clone, and is wiped if that loses nothing',
  ([, status, isWiped]) => {
    const { member } = lab({ member: status });
    expect([parentAtStart(member), needsWipe(member)]).toEqual([undefined, isWiped]);
  },
);

test('an old parent is kept while a clone uses it, and its VM goes last', () => {
  const { facts, parentVm } = lab({ spec: { instantStart: false } });
  expect([parentJobOf(facts, ['a'], now), planParentVm(facts, facts.pool)]).toEqual([undefined, []]);
  expect(parentJobOf(facts, [], now)).toMatchObject({ keep: [] });
  parentVm.status.parents.ids = [];
  expect(planParentVm(facts, facts.pool)).toMatchObject([{ deleteVm: true }]);
});

test('a failed job is repeated after ten minutes', () => {
  const failure = { key: lab().key, message: 'It broke.', at };
  const { facts } = lab({ parents: { ids: [], newest: undefined, failure } });
  expect([9, 10].map((minutes) => !!parentJobOf(facts, [], now + minutes * minute))).toEqual([false, true]);
  expect(instantStartCondition(facts, facts.pool.spec.template).message).toMatch(/Members boot.*It broke/);
});

test.for([
  [false, 0, true],
  [true, 59, false],
  [true, 60, true],
])(
  'a parent that cannot be cloned (a remake: %s) is remade after %i minutes: %s',
  ([isRemake, minutes, isDue]) => {
    const { facts } = lab({ newest: { isRemake }, member: { cloneFailure: { parent: 'a', message: '' } } });
    expect(!!parentJobOf(facts, [], now + minutes * minute)?.make.isRemake).toBe(isDue);
  },
);

test('instantStart needs a template, and a name with room for "-parent"', () => {
  const faults = (pool) => validateResource('pool', pool).map(({ message }) => message);
  expect(faults(poolWith({}, 'a'.repeat(56)))).toEqual([]);
  expect(faults(poolWith({}, 'a'.repeat(57)))).toEqual([expect.stringContaining('at most 56')]);
  expect(faults(poolWith({ template: undefined, size: 0 }))).toEqual([expect.stringContaining('template')]);
});
