/** The plans have tests of their own in `model/pool/plan`. These tests are about carrying a plan out. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { eventually, testOperator } from '../../../tests/support/test-operator.ts';
import { leavePool, requestPoolVm } from '../actions/pools.ts';
import { startVm } from '../actions/power.ts';
import { keptUntil } from '../model/pool/assignment.ts';
import { findCondition } from '../model/resource/conditions.ts';
import { StoreError } from '../store/store.ts';
import { servePools } from './pool-controller.ts';

const person = (name: string) => ({ name, roles: ['user'] });

async function poolWorld(prepare?) {
  const world = await testOperator(prepare);
  const { operator, resources, host, leader, stopAfterTest } = world;
  return {
    ...world,
    start: () => stopAfterTest(servePools(resources, host, leader)),
    ask: (user: string, pool = 'lab') => requestPoolVm(operator, person(user), pool),
    holders: () =>
      Object.fromEntries(
        resources.vms.all().map((vm) => [vm.metadata.name, vm.status.assignment.user ?? null]),
      ),
    waiting: () => resources.requests.all().map(({ spec }) => spec.user),
    pool: () => resources.pools.get('lab')!,
  };
}

/** A pool with the one member `one`. */
async function poolOfOne(spec = {}) {
  const world = await poolWorld();
  await world.addPool('lab', spec);
  await world.addVm('one', { pools: ['lab'] });
  return world;
}

test('a request gets a VM assigned and started, and is then deleted', async () => {
  const { start, ask, waiting, vm, host } = await poolOfOne();
  start();
  await ask('alice');
  await eventually(waiting).toEqual([]);
  expect(vm('one')).toMatchObject({
    spec: { vm: { state: 'Running' } },
    status: { assignment: { pool: 'lab', user: 'alice' } },
  });
  expect(host.events).toEqual(['one: Assigned']);
});

test("a new leader serves the requests that it finds in order, and the pool's status counts them", async () => {
  const { start, ask, holders, pool } = await poolOfOne();
  for (const user of ['carol', 'alice', 'bob']) await ask(user);
  start();
  await eventually(() => pool().status).toMatchObject({ size: 1, free: 0, assigned: 1, waiting: 2 });
  expect(holders()).toEqual({ one: 'carol' });
});

test('the next in line gets a returned VM only once its hand-over is done', async () => {
  const { start, ask, holders, operator, pool, setStatus } = await poolOfOne();
  start();
  for (const user of ['alice', 'bob']) await ask(user);
  await eventually(() => pool().status).toMatchObject({ assigned: 1, waiting: 1 });
  await leavePool(operator, person('alice'), 'lab');
  await eventually(() => pool().status.assigned).toBe(0);
  expect(holders()).toEqual({ one: null });
  await setStatus('one', { handOversDone: 1 });
  await eventually(holders).toEqual({ one: 'bob' });
});

test('a retention that runs out is acted on with no other change', async () => {
  const { start, ask, holders, setStatus } = await poolOfOne({ retention: 'PT0.3S' });
  await setStatus('one', { assignment: { pool: 'lab', user: 'alice', lastUsed: new Date().toISOString() } });
  await ask('bob');
  start();
  await eventually(holders).toEqual({ one: null });
});

test.each([
  ['asks the pool', (operator) => requestPoolVm(operator, person('alice'), 'lab')],
  ['starts it', (operator) => startVm(operator, person('alice'), 'one')],
])('a holder who comes back and %s keeps the VM until it is ready', async (_, comeBack) => {
  const permissions = [{ role: 'user', may: ['*'] }];
  const world = await poolOfOne({ retention: 'PT1S', permissions });
  const kept = () => keptUntil(world.resources.factsOf('one')!);
  await world.setStatus('one', {
    assignment: { pool: 'lab', user: 'alice', lastUsed: '2020-01-01T00:00:00Z' },
  });
  world.start();
  const clickedAt = Date.now();
  await comeBack(world.operator);
  await eventually(() => world.vm('one').spec.vm.state).toBe('Running');
  expect(kept()).toBeGreaterThanOrEqual(clickedAt + 600_000);
  const lastUsed = new Date(clickedAt - 120_000).toISOString();
  await world.setStatus('one', { assignment: { pool: 'lab', user: 'alice', lastUsed } });
  await world.reportRunning('one');
  expect(kept()).toBe(Date.parse(world.condition('one', 'Running')!.lastTransitionTime) + 10_000);
});

test('a VM that is in two pools gets one holder when both are asked at once', async () => {
  const { start, ask, addPool, addVm, waiting, host } = await poolWorld();
  for (const name of ['lab', 'office']) await addPool(name);
  await addVm('shared', { pools: ['lab', 'office'] });
  await ask('alice', 'lab');
  await ask('bob', 'office');
  const controller = start();
  await eventually(() => waiting().length).toBeLessThan(2);
  await controller.stop();
  expect([host.events, waiting().length]).toEqual([['shared: Assigned'], 1]);
});

test('a failure between the writes of a step leaves the request, which is then served with the same VM', async () => {
  const { start, ask, addVm, store, waiting, holders, vm } = await poolOfOne();
  await addVm('two', { pools: ['lab'] });
  vi.spyOn(store, 'patch').mockRejectedValueOnce(new StoreError('unreachable', 'The API server is away'));
  start();
  await ask('alice');
  await eventually(waiting).toEqual([]);
  expect([holders(), vm('one').spec.vm.state]).toEqual([{ one: 'alice', two: null }, 'Running']);
});

test('a holder whose VM fails before they open it is put back in line, and gets another', async () => {
  const { start, ask, addVm, waiting, holders, setStatus } = await poolOfOne();
  await addVm('two', { pools: ['lab'] });
  start();
  await ask('alice');
  await eventually(waiting).toEqual([]);
  await setStatus('one', { conditions: [{ type: 'Failed', isTrue: true, reason: 'RunnerEnded' }] });
  await eventually(holders).toEqual({ one: null, two: 'alice' });
});

test('members are created, updated and deleted as the template and the size say', async () => {
  const { start, addPool, store, resources } = await poolWorld();
  const members = () =>
    resources.vms
      .all()
      .map(({ metadata, spec }) => `${metadata.name} ${spec.vm.maximumCpus}`)
      .sort();
  start();
  await addPool('lab', { template: { vm: { maximumCpus: 2 } }, size: 2 });
  await eventually(members).toEqual(['lab-001 2', 'lab-002 2']);
  await store.patch('pool', 'lab', { spec: { template: { vm: { maximumCpus: null } }, size: 1 } });
  await eventually(members).toEqual(['lab-001 undefined']);
});

test('a member whose name another VM has is created once that VM is deleted', async () => {
  const { start, addPool, addVm, store, pool } = await poolWorld();
  await addVm('lab-001');
  await addPool('lab', { template: { vm: {} }, size: 1 });
  start();
  await eventually(() => findCondition(pool(), 'MembersMade')?.reason).toBe('NameTaken');
  await store.delete('vm', 'lab-001');
  await eventually(() => pool().status.size).toBe(1);
});

test('a member that the Store refuses is reported, and the pool goes on with the members that it has', async () => {
  const { start, ask, store, pool, holders } = await poolOfOne({ template: { vm: {} }, size: 1 });
  await ask('alice');
  vi.spyOn(store, 'create').mockRejectedValue(new StoreError('forbidden', 'exceeded quota'));
  start();
  await eventually(() => findCondition(pool(), 'MembersMade')?.message).toBe(
    'A member cannot be made: exceeded quota',
  );
  expect(holders()).toEqual({ one: 'alice' });
});

test('a replica that loses the lead after planning writes nothing', async () => {
  const { start, ask, leader, holders } = await poolOfOne();
  await ask('alice');
  leader.mayAct = vi.fn().mockReturnValueOnce(true).mockReturnValue(false);
  const controller = start();
  await eventually(() => leader.mayAct).toHaveBeenCalled();
  await controller.stop();
  expect(holders()).toEqual({ one: null });
});

test('a deleted pool ends its assignments, but one whose file is unreadable does not', async () => {
  const { start, addVm, setStatus, holders } = await poolWorld((data) => {
    mkdirSync(join(data, 'store/pool'), { recursive: true });
    writeFileSync(join(data, 'store/pool/unreadable.json'), '{');
  });
  for (const pool of ['unreadable', 'deleted']) {
    await addVm(pool, { pools: [pool] });
    await setStatus(pool, { assignment: { pool, user: 'alice' } });
  }
  const controller = start();
  await eventually(() => holders().deleted).toBeNull();
  await controller.stop();
  expect(holders().unreadable).toBe('alice');
});
