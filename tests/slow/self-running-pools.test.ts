import {
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { ApiUser } from '../support/api-user.ts';
import { bareVm, disk, guestVm, poolFrom } from '../support/manifests.ts';
import type { OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';
import { openScreen } from '../support/screen.ts';
import { startHost } from '../integration/start-host.ts';

const release = (user: ApiUser, pool: string) => user.must('DELETE', `api/pools/${pool}/assignment`);
const fleet = (admin: ApiUser) => admin.must('GET', 'api/fleet');
const states = async (admin: ApiUser) =>
  Object.fromEntries((await fleet(admin)).vms.map((vm: any) => [vm.name, [vm.state, ...vm.notes].join()]));

async function requestVm(user: ApiUser, pool: string) {
  await until(`${pool} is there`, () => user.must('GET', `api/pools/${pool}`));
  await user.must('PUT', `api/pools/${pool}/assignment`);
  return until('a VM is ready', async () => {
    const { vm } = await user.must('GET', `api/pools/${pool}`);
    return vm?.actions.console.allowed && vm;
  });
}

function writeBase(host: OneHost, text: string) {
  const next = join(host.folder, 'base');
  writeFileSync(next, text);
  truncateSync(next, 64 * 2 ** 20);
  renameSync(next, join(host.vms, 'base.img'));
}

test("a holder's file is gone for the next holder with wipeOnRelease, and still there without", async () => {
  const { host, alice } = await startHost();
  const bob = await host.signIn('bob');
  writeBase(host, 'as delivered');
  const pools = ['wiped', 'kept'];
  for (const name of pools) {
    const vm = await guestVm('', { vm: { disks: [{ ...disk('128Mi'), baseImage: 'base.img' }] } });
    host.apply(
      await poolFrom(vm, name, { size: 1, wipeOnRelease: name === 'wiped', loginOnAssignment: true }),
    );
  }
  const onEach = (user: ApiUser, command: string) =>
    Promise.all(pools.map(async (pool) => host.inGuest((await requestVm(user, pool)).name, command)));
  const read = 'head -c 12 /dev/vda; echo; cat /sys/block/vda/size';
  expect(await onEach(alice, read)).toEqual(['as delivered\n262144', 'as delivered\n262144']);
  await onEach(alice, 'echo "alice\'s file" >/dev/vda; sync');
  const overlay = join(host.data, 'vms/wiped-001/disks/disk-0.qcow2');
  expect(statSync(overlay).size, 'a member costs no copy').toBeLessThan(2 ** 20);
  expect(readFileSync(join(host.vms, 'base.img'), 'latin1')).toMatch(/^as delivered/);

  writeBase(host, 'new delivery');
  await Promise.all(pools.map((pool) => release(alice, pool)));
  await host.restart('SIGKILL');
  expect(await onEach(bob, read)).toEqual(['new delivery\n262144', "alice's file\n262144"]);
});

test('what someone writes on a spare by a grant of their own is gone for its next holder', async () => {
  const pool = await poolFrom(await bareVm('', { vm: { disks: [disk()] } }), 'lab', {
    size: 1,
    warm: 1,
    wipeOnRelease: true,
  });
  pool.spec.template.permissions = [{ user: 'alice', may: ['accessConsole'] }];
  const { host, alice } = await startHost([pool]);
  await alice.waitForVm('lab-001', { state: 'running' });
  const screen = await openScreen(alice, 'lab-001');
  await alice.waitForVm('lab-001', { consoleConnected: true });
  const file = join(host.data, 'vms/lab-001/disks/disk-0.img');
  writeFileSync(file, 'left behind', { flag: 'r+' });
  screen.socket.close();
  await requestVm(await host.signIn('bob'), 'lab');
  expect(readFileSync(file, 'latin1')).not.toMatch(/^left behind/);
});

test('the spare is refilled, and growing, shrinking and a new template leave a held VM alone', async () => {
  const pool = await poolFrom(await guestVm('', { vm: { disks: [disk()] } }), 'lab', { size: 1, warm: 1 });
  const { host, alice } = await startHost([pool]);
  const admin = await host.signIn('admin');
  const spares = async () => (await fleet(admin)).pools[0].warm.ready;
  const change = (spec: object) => host.apply({ ...pool, spec: Object.assign(pool.spec, spec) });
  await expect.poll(spares).toBe(1);
  const pid = await host.qemuPid('lab-001');
  expect(await requestVm(alice, 'lab')).toMatchObject({ name: 'lab-001' });
  await host.inGuest('lab-001', 'echo mine >/dev/vda; sync');

  change({ size: 3 });
  await expect.poll(spares).toBe(0);
  await expect.poll(spares).toBe(1);
  expect(await states(admin)).toEqual({
    'lab-001': 'running',
    'lab-002': 'running,spare',
    'lab-003': 'stopped',
  });

  change({ size: 0, template: { ...pool.spec.template, guestShutdownStops: true } });
  await expect.poll(() => states(admin)).toEqual({ 'lab-001': 'running,leaving,outdated' });
  expect(await host.qemuPid('lab-001')).toBe(pid);
  await release(alice, 'lab');
  await expect.poll(() => states(admin)).toEqual({});
  await until('the members have shut down', async () => !(await host.qemuPid('lab-001')));
  expect(readFileSync(join(host.data, 'vms/lab-001/disks/disk-0.img'), 'latin1')).toMatch(/^mine/);
});

test('an idle VM stops at the time shown, but not while its console is open, and a spare never', async () => {
  const idle = { idleTimeout: 'PT3s' };
  const pool = await poolFrom(await bareVm('', idle), 'lab', { size: 1, warm: 1 });
  const { host, alice } = await startHost([pool, await guestVm('desk', idle)]);
  await alice.start('desk');
  const screen = await openScreen(alice, 'desk');
  const { since } = await alice.waitForVm('desk', { booted: true, stopsAt: null });
  await until('the idle timeout would be over', () => Date.now() > Date.parse(since) + 3500);
  const closedAt = Date.now();
  screen.socket.close();
  const stopsAt = Date.parse(await until('the time is shown', async () => (await alice.vm('desk')).stopsAt));
  expect(stopsAt).toBeGreaterThanOrEqual(closedAt + 3000);
  expect(Date.parse((await alice.waitForVm('desk', { state: 'stopped' })).since)).toBeGreaterThanOrEqual(
    stopsAt,
  );
  expect(host.log, 'the guest shut down by itself').not.toMatch(/switched off/);
  expect(host.log).not.toMatch(/Stopping lab-001/);
  expect(await host.qemuPid('lab-001')).toBeDefined();
});

test("a pool neither takes another VM's name nor uses or wipes a disk that it did not make", async () => {
  const { host, alice } = await startHost([await bareVm('lab-001', { vm: { disks: [disk()] } })]);
  const admin = await host.signIn('admin');
  const leftBehind = join(host.data, 'vms/lab-002/disks/disk-0.img');
  mkdirSync(join(leftBehind, '..'), { recursive: true });
  writeFileSync(leftBehind, 'precious');
  const template = await bareVm('', { vm: { disks: [disk()] } });
  host.apply(await poolFrom(template, 'lab', { size: 3, wipeOnRelease: true }));
  expect((await requestVm(alice, 'lab')).name).toBe('lab-003');
  await expect
    .poll(async () => (await fleet(admin)).pools[0].problems)
    .toEqual([
      expect.stringMatching(/other VMs have these names: lab-001/),
      expect.stringMatching(/failed: lab-002/),
    ]);
  expect(host.condition('lab-002', 'Reconciled').message).toMatch(/The pool lab did not make the disks in/);
  expect(readFileSync(leftBehind, 'utf8')).toBe('precious');
  expect(host.stored('vm', 'lab-001').spec.pools).toBeUndefined();

  host.apply(await bareVm('lab-003'));
  await until('the manifest is refused', () => host.log.includes('the pool lab has made a VM of this name'));
  expect((await alice.vm('lab-003')).state).toBe('running');
  host.remove('lab-001');
  await until('the name is used', () => existsSync(join(host.data, 'vms/lab-001/made-by-pool')));
});

test('a base image that is missing, or was changed in place, is named, and its member is quarantined', async () => {
  const disks = [{ ...disk(), baseImage: 'base.img' }];
  const pool = await poolFrom(await bareVm('', { vm: { disks } }), 'lab', { size: 1, warm: 1 });
  const { host, alice } = await startHost([pool, await bareVm('desk', { vm: { disks } })]);
  const admin = await host.signIn('admin');
  await expect.poll(async () => (await states(admin))['lab-001']).toBe('stopped,set-aside');
  await expect
    .poll(async () => (await fleet(admin)).pools[0].problems[0])
    .toMatch(/Set aside.*no image .*base.img/);

  writeBase(host, 'one');
  await alice.start('desk');
  await alice.stop('desk');
  writeFileSync(join(host.vms, 'base.img'), 'two');
  expect((await alice.start('desk', { state: 'failed' })).problem).toMatch(/the base image has changed/);
});
