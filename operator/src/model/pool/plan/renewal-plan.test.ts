import { expect, test } from 'vitest';
import { disk } from '../../../../../tests/support/manifests.ts';
import { PoolWorld } from '../../../../../tests/support/pool-world.ts';
import { vmState } from '../../vm/vm.ts';

function worldOf(spec) {
  const world = new PoolWorld();
  world.image = { status: { current: 1 } };
  world.addPool('lab', { template: { vm: { disks: [{ ...disk(), image: 'room' }] } }, ...spec });
  world.settle();
  return world;
}

const members = (world) => [...world.vms.values()];
const versions = (world) => members(world).flatMap(({ status }) => status.diskOrigin?.version ?? []);
const isReady = (vm) => vmState(vm) === 'running' && !vm.status.wiping;

test.for([
  { size: 10, warm: 4, bootsAtOnce: 2, least: 4 },
  { size: 4, warm: 4, least: 3 },
  { size: 2, warm: 1, wipeOnRelease: true, least: 1 },
])('the spares of %j move to a new version, and enough are ready all the while', ({ least, ...spec }) => {
  const world = worldOf(spec);
  world.image = { status: { current: 2 } };
  for (let round = 0; round < 40; round++) {
    world.reconcile('lab');
    expect(members(world).filter(isReady).length).toBeGreaterThanOrEqual(least);
    for (const name of world.vms.keys()) world.run(name);
  }
  expect(versions(world)).toEqual(Array(spec.warm).fill(2));
});

test('without warm, at most half of the free members are renewed at a time', () => {
  const world = worldOf({ size: 4 });
  for (const name of world.vms.keys()) world.setState(name, 'Running');
  world.settle();
  world.image = { status: { current: 2 } };
  for (let round = 0; round < 3; round++) world.reconcile('lab');
  expect(members(world).filter(({ status }) => status.wiping)).toHaveLength(2);
  world.settle();
  expect(versions(world)).toEqual([]);
});

test('a pool that does not wipe keeps the disks that someone has had, and hands out the others first', () => {
  const world = worldOf({ size: 2, warm: 2 });
  world.ask('lab', 'alice');
  world.settle();
  world.connect('alice');
  world.disconnect('lab-001');
  world.leave('lab', 'alice');
  world.settle();
  world.image = { status: { current: 2 } };
  world.settle();
  expect([versions(world), world.files.get('lab-001')]).toEqual([[1, 2], 'alice']);
  world.write('lab-001', { freeSince: null });
  world.ask('lab', 'bob');
  world.settle();
  expect(world.heldBy('lab', 'bob')[0].metadata.name).toBe('lab-002');
});
