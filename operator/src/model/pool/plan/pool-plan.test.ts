import { expect, test } from 'vitest';
import { minute, PoolWorld } from '../../../../../tests/support/pool-world.ts';

function worldOf(vms: number, spec = {}) {
  const world = new PoolWorld();
  world.addPool('lab', spec);
  for (let i = 1; i <= vms; i++) world.addVm(`vm-${i}`, ['lab']);
  return world;
}

function ask(world, ...users) {
  for (const user of users) world.ask('lab', user);
  world.settle();
}

const holders = (world) => [...world.vms.values()].map((vm) => vm.status.assignment.user);

test('a running VM goes first, then the one unused for longest, and a failed one never', () => {
  const world = worldOf(0);
  world.addVm('recent', ['lab'], { freeSince: '2029-12-31T00:00:00Z' });
  world.addVm('old', ['lab'], { freeSince: '2029-01-01T00:00:00Z' });
  for (const name of ['running', 'failed']) {
    world.addVm(name, ['lab'], { freeSince: '2029-12-31T12:00:00Z' });
    world.setState(name, 'Running');
    world.run(name);
  }
  world.end('failed', true);
  for (const user of 'abcd') world.ask('lab', user);
  world.reconcile('lab');
  expect(holders(world)).toEqual(['c', 'b', 'a', undefined]);
});

test('after retention a holder keeps the VM until someone needs it, and one request takes only one VM', () => {
  const world = worldOf(2);
  ask(world, 'a', 'b');
  world.now += 600 * minute;
  world.settle();
  expect(holders(world)).toEqual(['a', 'b']);
  world.ask('lab', 'c');
  world.reconcile('lab');
  world.reconcile('lab');
  world.settle();
  expect(holders(world).sort()).toEqual(['b', 'c']);
});

test('a VM that is not opened within 10 minutes of being ready goes to the next in line', () => {
  const world = worldOf(1, { retention: 'PT4h' });
  ask(world, 'a', 'b');
  expect(world.plan('lab').until).toBe(world.now + 10 * minute);
  world.now += 10 * minute;
  expect(world.plan('lab').steps).toMatchObject([{ status: { assignment: {} } }]);
});

test('deleting a pool ends its assignments and its line, and losing the grant ends the wait', () => {
  const world = worldOf(1);
  ask(world, 'a', 'b', 'c');
  world.addPool('lab', { permissions: [{ user: 'a' }, { user: 'c' }] });
  world.settle();
  expect(world.line('lab')).toEqual(['c']);
  world.pools.delete('lab');
  world.reconcile('lab');
  expect([holders(world), world.requests]).toEqual([[undefined], []]);
});

test('someone whose VM fails before they could open it gets another, ahead of the line', () => {
  const world = worldOf(2);
  ask(world, 'a', 'b', 'c');
  world.end('vm-1', true);
  world.reconcile('lab');
  expect(world.line('lab')).toEqual(['a', 'c']);
});

test('leaving a pool ends the assignment but not the session, which others still cannot open', () => {
  const world = worldOf(1);
  ask(world, 'a');
  world.connect('a');
  world.disconnect('vm-1');
  Object.assign(world.vms.get('vm-1').spec, {
    pools: [],
    permissions: [{ role: 'user', may: ['accessConsole'] }],
  });
  world.settle();
  world.connect('b');
  expect([holders(world), world.desktops.get('vm-1')]).toEqual([[undefined], 'a']);
});

test.each([
  ['nobody waits: since their VM was assigned', undefined, 0],
  ['the first in line asked later: since their VM was assigned', 1, 0],
  ['the first in line asked earlier: since just before that', -1, -1],
])('someone who is put back in line has waited, if %s', (_case, otherAskedAfter, expectedMinutes) => {
  const world = worldOf(2);
  const assignedAt = world.now;
  ask(world, 'a', 'b');
  if (otherAskedAfter) world.ask('lab', 'c', (assignedAt + otherAskedAfter * minute) * 1000);
  world.now += 2 * minute;
  world.end('vm-1', true);
  world.reconcile('lab');
  const { askedAt } = world.requests.find(({ spec }) => spec.user === 'a').spec;
  expect(world.line('lab')[0]).toBe('a');
  expect(Math.round(askedAt / 1000)).toBe(assignedAt + expectedMinutes * minute);
});

test('a slow hand-over frees one other VM, and the line gets whichever is ready first', () => {
  const world = worldOf(3);
  ask(world, 'a', 'b', 'c');
  world.now += 60 * minute;
  world.leave('lab', 'a');
  world.ask('lab', 'd');
  expect(world.plan('lab')).toEqual({ steps: [], until: world.now + 5000 });
  for (let round = 0; round < 3; round++) {
    world.now += 5000;
    world.reconcile('lab');
  }
  expect(holders(world)).toEqual([undefined, undefined, 'c']);
  world.run('vm-2');
  world.reconcile('lab');
  expect(holders(world)).toEqual([undefined, 'd', 'c']);
});

test('a hand-over that never ends no longer counts after two minutes', () => {
  const world = worldOf(3);
  ask(world, 'a', 'b', 'c');
  world.now += 60 * minute;
  for (const user of 'ab') world.leave('lab', user);
  world.ask('lab', 'd');
  world.now += minute;
  expect(world.plan('lab')).toEqual({ steps: [], until: world.now + minute });
  world.now += minute;
  world.reconcile('lab');
  expect(holders(world)).toEqual([undefined, undefined, undefined]);
});

test('a VM that is shutting down is assigned only once it is off', () => {
  const world = worldOf(1);
  world.setState('vm-1', 'Running');
  world.run('vm-1');
  world.setState('vm-1', 'Stopped');
  world.ask('lab', 'a');
  world.reconcile('lab');
  expect(holders(world)).toEqual([undefined]);
  world.settle();
  expect(holders(world)).toEqual(['a']);
});

test("a member beyond the pool's size goes when its holder's retention ends, and not before", () => {
  const world = worldOf(0, { template: { vm: {} }, size: 2 });
  ask(world, 'a', 'b');
  world.connect('b');
  world.changePool('lab', { size: 1 });
  world.now += 60 * minute;
  world.settle();
  world.disconnect('lab-002');
  expect(world.plan('lab')).toEqual({ steps: [], until: world.now + 5 * minute });
  world.now += 5 * minute;
  world.settle();
  expect([[...world.vms.keys()], holders(world)]).toEqual([['lab-001'], ['a']]);
});

function worldWithUsedSpare() {
  const template = { permissions: [{ user: 'teacher', may: ['accessConsole'] }], vm: {} };
  const world = worldOf(0, { template, size: 1, warm: 1, wipeOnRelease: true });
  world.settle();
  world.connect('teacher');
  world.disconnect('lab-001');
  world.settle();
  expect(world.files.get('lab-001'), 'the teacher may come back').toBe('teacher');
  return world;
}

test.each([
  ['someone asks for it', (world) => world.ask('lab', 'a')],
  ['it has idled', (world) => (world.now += 5 * minute)],
  ['it has crashed', (world) => world.end('lab-001', true)],
  ['the pool has shrunk', (world) => world.changePool('lab', { size: 0 })],
])('what someone wrote on a spare by a grant of their own is wiped once %s', (_case, happen) => {
  const world = worldWithUsedSpare();
  happen(world);
  world.settle();
  expect(world.files.size).toBe(0);
});

test('when two spares have just failed and none has booted, no third is tried for 30 seconds', () => {
  const world = worldOf(0, { template: { vm: {} }, size: 5, warm: 1 });
  world.reconcile('lab');
  for (const name of ['lab-001', 'lab-002']) {
    world.reconcile('lab');
    world.end(name, true);
  }
  expect(world.plan('lab')).toEqual({ steps: [], until: world.now + 30_000 });
  world.now += 30_000;
  expect(world.plan('lab').steps).toMatchObject([{ event: { reason: 'Warming' } }]);
});

test('a free member that someone has suspended is not started as a spare', () => {
  const world = new PoolWorld();
  world.addPool('lab', { warm: 2 });
  world.addVm('vm-1', ['lab'], {
    suspended: { at: '2030-01-01T00:00:00Z', tenure: '0', resetsAsked: 0, ram: 1 },
  });
  world.addVm('vm-2', ['lab']);
  expect(world.plan('lab').steps.map(({ vm }) => vm.metadata.name)).toEqual(['vm-2']);
});
