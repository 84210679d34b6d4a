import { expect, test } from 'vitest';
import type { ApiUser } from '../support/api-user.ts';
import { bareVm, guestVm, vmPool } from '../support/manifests.ts';
import { until } from '../support/processes.ts';
import { spiceAccepts } from '../support/viewers.ts';
import { startHost } from '../integration/start-host.ts';

const member = { pools: ['lab'], permissions: [] };
const pool = (user: ApiUser) => user.must('GET', 'api/pools/lab');
const requestVm = (user: ApiUser) => user.must('PUT', 'api/pools/lab/assignment');
const waitForAssignedVm = (user: ApiUser) =>
  until('a VM is ready', async () => (await pool(user)).vm?.actions.console.allowed);

test('retention does not run while the console is open, and survives a restart', async () => {
  const { host, alice } = await startHost([
    vmPool('lab', { retention: 'PT4s' }),
    await bareVm('desk', member),
  ]);
  const bob = await host.signIn('bob');
  await requestVm(alice);
  await waitForAssignedVm(alice);
  const viewer = await host.viewer(await alice.connectionFile('desk'));
  await alice.waitForVm('desk', { consoleUser: 'alice' });
  const openedAt = Date.now();
  await requestVm(bob);
  await host.restart('SIGKILL');
  await until('retention would be over', () => Date.now() > openedAt + 5000);
  expect(await pool(alice)).toMatchObject({ vm: { name: 'desk' }, keptUntil: null });
  expect(await pool(bob)).toMatchObject({ vm: null, position: 1 });

  const closedAt = Date.now();
  await viewer.close();
  const keptUntil = Date.parse(await until('retention runs', async () => (await pool(alice)).keptUntil));
  expect(keptUntil).toBeGreaterThanOrEqual(closedAt + 4000);
  const pid = await host.qemuPid('desk');
  await host.restart('SIGKILL');
  await waitForAssignedVm(bob);
  expect(Date.parse(host.stored('vm', 'desk').status.assignment.lastUsed)).toBeGreaterThanOrEqual(keptUntil);
  expect(await host.qemuPid('desk'), 'with no agent, only a restart ends the session').not.toBe(pid);
});

test("releasing a VM evicts the viewer, voids the connection file and ends the pool's grants", async () => {
  const config = { console: { passwordValidity: 600 } };
  const { host, alice } = await startHost([vmPool('lab'), await bareVm('desk', member)], config);
  const [bob, carol] = [await host.signIn('bob'), await host.signIn('carol')];
  expect((await alice.call('GET', 'api/vms/desk')).status).toBe(404);
  for (const user of [alice, carol, bob, bob]) await requestVm(user);
  await waitForAssignedVm(alice);
  expect((await alice.must('GET', 'api/tiles')).items).toMatchObject([
    { kind: 'pool', vm: { name: 'desk' } },
  ]);
  expect((await alice.call('POST', 'api/vms/desk/stop')).status).toBe(403);
  await expect
    .poll(() => host.stored('pool', 'lab').status)
    .toMatchObject({ size: 1, free: 0, assigned: 1, waiting: 2 });
  expect((await pool(bob)).position).toBe(2);
  await carol.must('DELETE', 'api/pools/lab/assignment');
  expect((await pool(bob)).position).toBe(1);

  const file = await alice.connectionFile('desk');
  await host.viewer(file);
  await alice.waitForVm('desk', { consoleUser: 'alice' });
  await alice.must('DELETE', 'api/pools/lab/assignment');
  await waitForAssignedVm(bob);
  expect(await bob.vm('desk')).toMatchObject({ consoleConnected: false });
  expect(await spiceAccepts(file)).toBe(false);
  expect((await alice.call('POST', 'api/vms/desk/console')).status).toBe(404);

  host.remove('lab');
  await expect.poll(() => host.stored('vm', 'desk').status.assignment).toEqual({});
});

test('display.loggedInUser is logged in, kept across a restart of the server, and keeps others out', async () => {
  const permissions = [{ role: 'user', may: ['start', 'accessConsole'] }];
  const vm = await guestVm('desk', { permissions, display: { loggedInUser: 'alice' } });
  const { host, alice } = await startHost([vm]);
  const bob = await host.signIn('bob');
  await alice.start('desk');
  expect(await alice.call('POST', 'api/vms/desk/console')).toMatchObject({ status: 409, code: 'logging-in' });
  await alice.waitForVm('desk', { loggedInUser: 'alice' });
  await host.restart('SIGKILL');
  expect(await bob.call('POST', 'api/vms/desk/console')).toMatchObject({ status: 409, code: 'in-use' });

  const file = await alice.connectionFile('desk');
  await host.viewer(file);
  await alice.waitForVm('desk', { consoleUser: 'alice' });
  vm.spec.vm.display.loggedInUser = 'bob';
  host.apply(vm);
  expect(await bob.waitForVm('desk', { loggedInUser: 'bob' })).toMatchObject({ consoleConnected: false });
  expect(await spiceAccepts(file)).toBe(false);
  const owners = await host.inGuest('desk', 'ps -o user | sort -u');
  expect(owners).toContain('bob');
  expect(owners).not.toContain('alice');
  await until("Alice's password has expired", async () => (await bob.vm('desk')).actions.console.allowed);
  expect(await spiceAccepts(await bob.connectionFile('desk'))).toBe(true);
});

test('a VM whose console was used only while the server was down is still restarted for the next holder', async () => {
  const { host, alice } = await startHost([vmPool('lab'), await bareVm('desk', member)]);
  const bob = await host.signIn('bob');
  await requestVm(alice);
  await waitForAssignedVm(alice);
  const [file, pid] = [await alice.connectionFile('desk'), await host.qemuPid('desk')];
  await host.restart('SIGKILL', async () => expect(await spiceAccepts(file)).toBe(true));
  await alice.must('DELETE', 'api/pools/lab/assignment');
  await requestVm(bob);
  await waitForAssignedVm(bob);
  expect(await host.qemuPid('desk')).not.toBe(pid);
});
