import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startHost } from '../integration/start-host.ts';
import {
  diskVm,
  filesIn,
  goBack,
  runCommand,
  takePoint,
  vmImage,
  waitForImage,
} from '../support/checkpoints.ts';
import { bareVm, disk, displaySecret, guestImage, guestVm, poolFrom } from '../support/manifests.ts';
import { stopProcess, until } from '../support/processes.ts';
import { findWork, leaveWork, memoryFolder, savedFile, suspend } from '../support/suspend.ts';
import { expiryLagMs, spiceAccepts } from '../support/viewers.ts';

test('a guest with UEFI, a TPM and an added CPU comes back with its work, its login, the time and its network', async () => {
  const disks = [
    disk(),
    { cdrom: { image: guestImage('--generic') }, bootindex: 0 },
    { cdrom: { image: '' } },
  ];
  const vm = {
    firmware: 'uefi',
    useTpm: true,
    maximumRam: '512Mi',
    maximumCpus: 4,
    currentCpus: 2,
    networks: [{ user: {} }],
    disks,
  };
  const manifest = await bareVm('desk', {
    suspend: true,
    cloudInit: {},
    display: { loggedInUser: 'alice' },
    vm,
  });
  const { host, alice } = await startHost([manifest]);
  const inGuest = (command: string) => host.inGuest('desk', command);
  await alice.start('desk', { booted: true, loggedInUser: 'alice' });
  manifest.spec.vm.currentCpus = 3;
  disks[2] = { cdrom: { image: guestImage() } };
  host.apply(manifest);
  await alice.must('PUT', 'api/vms/desk/agent-cd');
  await expect.poll(() => inGuest('echo 1 >/sys/devices/system/cpu/cpu2/online; nproc')).toBe('3');
  await until('the CD is in', () =>
    readFileSync(join(host.runFolder('desk'), 'runner.json'), 'utf8').includes('"hasAgentCd":true'),
  );
  await inGuest(`${leaveWork}; date -s 2001-01-01`);
  const session = await inGuest('pgrep -u alice || ps | grep " alice "');

  await suspend(alice, 'desk');
  expect(await host.qemuPid('desk')).toBeUndefined();
  expect(statSync(savedFile(host, 'desk')).mode & 0o777).toBe(0o600);
  Object.assign(manifest.spec.vm, { maximumRam: '768Mi', useTpm: false, networks: [] });
  disks[0] = disk('32Mi');
  host.apply(manifest);
  await alice.waitForVm('desk', { ram: 768 * 2 ** 20 });
  writeFileSync(join(host.data, 'vms/desk/data/machine-type.txt'), 'pc-q35-6.2\n');

  expect(await alice.start('desk')).toMatchObject({ suspended: false, loggedInUser: 'alice' });
  expect(filesIn(memoryFolder(host, 'desk'))).toEqual([]);
  expect(await inGuest(`${findWork}; nproc; cat /sys/block/vda/size`)).toBe('unsaved\n3\n32768');
  expect(await inGuest('pgrep -u alice || ps | grep " alice "')).toContain(session.split(/\s/)[0]);
  await expect
    .poll(async () => Math.abs(Number(await inGuest('date +%s')) - Date.now() / 1000))
    .toBeLessThan(5);
  expect(await inGuest('ping -c 1 -w 20 10.0.2.2')).toContain('1 packets received');
  await expect
    .poll(() => host.condition('desk', 'RestartNeeded')?.message)
    .toMatch(/maximumRam.*useTpm.*networks.*disks/);

  await suspend(alice, 'desk');
  await alice.start('desk');
  expect(await inGuest(findWork), 'a second time').toBe('unsaved');
}, 300_000);

test('an idle stop suspends, and a password keeps its expiry', async () => {
  const manifests = [
    await bareVm('idle', { suspend: true, idleTimeout: 'PT2S' }),
    ...[await bareVm('lasting', { suspend: true }), displaySecret('lasting', 'secret', '+3600')],
    ...[await bareVm('brief', { suspend: true }), displaySecret('brief', 'secret', '+1')],
    await bareVm('plain'),
  ];
  const { host, alice } = await startHost(manifests);
  await Promise.all(['idle', 'lasting', 'brief', 'plain'].map((name) => alice.start(name)));
  expect((await alice.call('POST', 'api/vms/plain/suspend')).code).toBe('cannot-suspend');
  await alice.waitForVm('idle', { state: 'stopped', suspended: true });
  expect((await alice.call('POST', 'api/vms/idle/suspend')).code).toBe('not-running');

  for (const [name, isAccepted] of [
    ['lasting', true],
    ['brief', false],
  ] as const) {
    const status = () => host.stored('vm', name).status;
    const expiresAt = await until('QEMU has the password', () => status().displayPassword.expiresAt);
    await suspend(alice, name);
    await until(
      'it would have expired',
      () => isAccepted || Date.now() > Date.parse(expiresAt) + expiryLagMs,
    );
    await alice.start(name);
    expect(await until('QEMU has it again', () => status().displayPassword.expiresAt)).toBe(expiresAt);
    expect(await spiceAccepts({ host: '127.0.0.1', port: status().consolePort, password: 'secret' })).toBe(
      isAccepted,
    );
  }
});

test('a suspended member is its holder’s, and its memory goes with the hand-over', async () => {
  const template = await guestVm('', { suspend: true });
  const { host, alice } = await startHost([
    await poolFrom(template, 'lab', {
      size: 1,
      retention: 'PT1H',
      permissions: [{ role: 'user', may: ['stop', 'accessConsole'] }],
    }),
  ]);
  const bob = await host.signIn('bob');
  const ask = (user) => user.must('PUT', 'api/pools/lab/assignment');
  const ready = (user) => until('it runs', async () => (await user.must('GET', 'api/pools/lab')).vm?.booted);
  await until('the pool is there', () => ask(alice).then(() => true));
  await ready(alice);
  await host.inGuest('lab-001', leaveWork);
  await suspend(alice, 'lab-001');
  await ask(bob);
  await ask(alice);
  await ready(alice);
  expect(await host.inGuest('lab-001', findWork)).toBe('unsaved');
  expect(await bob.must('GET', 'api/pools/lab')).toMatchObject({ vm: null, position: 1 });

  await suspend(alice, 'lab-001');
  await bob.must('DELETE', 'api/pools/lab/assignment');
  await alice.must('DELETE', 'api/pools/lab/assignment');
  await expect.poll(() => filesIn(memoryFolder(host, 'lab-001'))).toEqual([]);
  await ask(bob);
  await ready(bob);
  expect(await host.inGuest('lab-001', findWork)).toBe('nothing');
});

test('a member that is made anew does not resume the memory of the deleted one', async () => {
  const permissions = [{ role: 'user', may: ['stop', 'accessConsole'] }];
  const pool = await poolFrom(await guestVm('', { suspend: true }), 'lab', { size: 1, warm: 1, permissions });
  const { host, alice } = await startHost([pool]);
  await until('the pool is there', () => alice.must('PUT', 'api/pools/lab/assignment').then(() => true));
  await until('it runs', async () => (await alice.must('GET', 'api/pools/lab')).vm?.booted);
  await host.inGuest('lab-001', leaveWork);
  await suspend(alice, 'lab-001');
  host.remove('lab');
  await until('the member is deleted', () => !existsSync(join(host.data, 'store/vm/lab-001.json')));
  expect(existsSync(savedFile(host, 'lab-001'))).toBe(true);
  host.apply(pool);
  await until('the spare has booted', () => host.condition('lab-001', 'Booted').status === 'True');
  expect(await host.inGuest('lab-001', findWork)).toBe('nothing');
});

test('a suspended VM can be backed up and have a restore point taken, but not be published', async () => {
  const spec = { suspend: true, restorePoints: { keep: 2 } };
  const { host, alice } = await startHost([await diskVm('desk', undefined, spec), vmImage('room', 'desk')]);
  await alice.start('desk', { booted: true });
  await host.inGuest('desk', leaveWork);
  await suspend(alice, 'desk');
  await waitForImage(alice, 'room', ({ actions }) => actions.publish.code === 'master-suspended');
  const point = await takePoint(alice, 'desk');
  const [backups, restored] = ['backups', 'restored'].map((name) => join(host.folder, name));
  expect((await runCommand('backup', '--data', host.data, backups)).code).toBe(0);
  expect((await runCommand('restore', '--data', restored, backups)).code).toBe(0);
  await host.restart('SIGTERM', async () => void Object.assign(host, { data: restored }));
  await alice.start('desk');
  expect(await host.inGuest('desk', findWork)).toBe('unsaved');

  await suspend(alice, 'desk');
  await goBack(alice, 'desk', point);
  expect([(await alice.vm('desk')).suspended, existsSync(savedFile(host, 'desk'))]).toEqual([false, false]);
});

test('suspend-all suspends some VMs and shuts the others down, with or without the portal', async () => {
  const { host, alice } = await startHost([await guestVm('kept', { suspend: true }), await guestVm('other')]);
  const bothRun = () => Promise.all(['kept', 'other'].map((name) => alice.waitForVm(name, { booted: true })));
  const suspendAll = async () => {
    const { code, output } = await runCommand('suspend-all', '--data', host.data);
    expect([code, await host.qemuPid('kept'), await host.qemuPid('other')]).toEqual([
      0,
      undefined,
      undefined,
    ]);
    expect(output).toMatch(/^kept is suspended\.$/m);
    expect(output).toMatch(/^other is off\.$/m);
    expect(host.log + output).not.toContain('did not shut down');
  };
  await Promise.all(['kept', 'other'].map((name) => alice.start(name, { booted: true })));
  await host.inGuest('kept', leaveWork);

  await suspendAll();
  await expect.poll(async () => (await alice.vm('kept')).notices).toMatchObject([{ type: 'WaitingForHost' }]);
  await host.restart();
  await bothRun();
  await stopProcess(host.process.child);
  await suspendAll();
  await host.serve();
  await bothRun();
  expect(await host.inGuest('kept', findWork)).toBe('unsaved');
  expect((await alice.vm('kept')).suspendProblem).toBeNull();

  await stopProcess(host.process.child);
  writeFileSync(join(host.runFolder('other'), 'runner.json'), 'damaged');
  expect(await runCommand('suspend-all', '--data', host.data)).toMatchObject({
    code: 1,
    output: expect.stringMatching(/^other still runs, after a fault: Hotdesk cannot attach/m),
  });
}, 180_000);
