/** On one host, the runners and the jobs are in the portal's process, so killing it kills them too. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '../e2e/fixtures.ts';
import {
  beginPublishing,
  checkDisks,
  diskVm,
  fillUp,
  goBack,
  leftovers,
  pointsPath,
  publish,
  readMark,
  settledPoints,
  takePoint,
  vmImage,
  waitForImage,
  writeMark,
} from '../support/checkpoints.ts';
import { bareVm, disk } from '../support/manifests.ts';
import type { OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';
import { hasEnded, test } from './disk-faults.ts';

const restorePoints = { keep: 3 };

async function expectTidy(host: OneHost, disks: number) {
  await expect.poll(() => leftovers(host.data)).toEqual([]);
  expect(checkDisks(host.data)).toBe(disks);
}

test('publishing survives a kill of the portal, the copy or the trial at each step', async ({
  trap,
  startHost,
}) => {
  const host = await startHost([await diskVm('master'), vmImage('room', 'master')], {}, trap.wrapper);
  const alice = await host.signIn('alice');
  const ended = () => waitForImage(alice, 'room', ({ publishing }) => !publishing);
  const trialPid = () =>
    until('the trial runs', () =>
      Number(readFileSync(join(host.runFolder('master'), 'trial/qemu.pid'), 'utf8')),
    );

  process.kill(await trap.catch(() => beginPublishing(alice, 'room')), 'SIGKILL');
  expect(await ended()).toMatchObject({
    current: null,
    failure: { message: 'qemu-img was ended by SIGKILL.' },
  });
  await beginPublishing(alice, 'room');
  process.kill(await trialPid(), 'SIGKILL');
  expect(await ended()).toMatchObject({
    current: null,
    failure: { message: expect.stringContaining('trial boot failed') },
  });
  await expectTidy(host, 1);

  const copy = await trap.catch(() => beginPublishing(alice, 'room'));
  await host.restart('SIGKILL', () =>
    until('the copy has ended with the portal', () => hasEnded(copy)).then(),
  );
  const trial = await trialPid();
  await host.restart('SIGKILL', async () => {
    await until('the trial has ended with the portal', () => hasEnded(trial));
    rmSync(join(host.runFolder('master'), 'trial/qemu.pid'));
  });
  await trialPid();
  const unfinished = ['image/room.json', 'vm/master.json'].map((name) => {
    const file = join(host.data, 'store', name);
    return { file, content: readFileSync(file) };
  });
  expect(await ended()).toMatchObject({ current: 1, failure: null });

  // As if it had been killed when the version was in its place, and nothing had been reported yet.
  await host.restart('SIGKILL', async () =>
    unfinished.forEach(({ file, content }) => writeFileSync(file, content)),
  );
  expect(await ended()).toMatchObject({ current: 1, versions: [{ version: 1 }] });
  await expectTidy(host, 2);
});

test('a guest is thawed although the portal is killed while it is frozen, and QEMU may die there too', async ({
  startHost,
}) => {
  const host = await startHost([await diskVm('desk', undefined, { restorePoints, vm: { disks: [disk()] } })]);
  const alice = await host.signIn('alice');
  await alice.start('desk', { booted: true });
  await host.inGuest('desk', `${writeMark('kept')}; mke2fs /dev/vdb; mount -t ext4 /dev/vdb /mnt`);
  // The machine's state is read while the guest is frozen, and reading a pipe waits.
  const pipe = join(host.data, 'vms/desk/data/fw-vars.fd');
  const freeze = async () => {
    execFileSync('mkfifo', [pipe]);
    alice.call('POST', pointsPath('desk')).catch(() => undefined);
    await until('the guest is frozen', async () =>
      (await host.inGuest('desk', 'ls /run')).includes('isfrozen'),
    );
  };

  await freeze();
  await host.restart('SIGKILL', async () => {
    expect(await host.inGuest('desk', 'echo written >/mnt/file && sync && cat /mnt/file')).toBe('written');
    rmSync(pipe);
  });
  expect((await settledPoints(alice, 'desk')).items).toHaveLength(1);
  await alice.waitForVm('desk', { booted: true });

  await freeze();
  process.kill((await host.qemuPid('desk'))!, 'SIGKILL');
  execFileSync('sh', ['-c', 'exec 3>"$0"; rm "$0"', pipe]);
  expect(await settledPoints(alice, 'desk')).toMatchObject({ items: [{}, {}], failure: null });
  await alice.waitForVm('desk', { booted: true, state: 'running' });
  expect(await host.inGuest('desk', readMark())).toBe('kept');
  await alice.stop('desk');
  await expectTidy(host, 5);
});

test('going back leaves all disks old or all new, wherever it is killed', async ({ trap, startHost }) => {
  const vm = { disks: [disk('1Mi'), disk('1Mi')] };
  const host = await startHost([await bareVm('desk', { restorePoints, vm })], {}, trap.wrapper);
  const alice = await host.signIn('alice');
  const files = [0, 1].map((i) => join(host.data, `vms/desk/disks/disk-${i}.img`));
  const write = (word: string, ending = '') =>
    files.forEach((file) => writeFileSync(file + ending, word.padEnd(2 ** 20)));
  const read = () => files.map((file) => readFileSync(file, 'latin1').trim());
  await takePoint(alice, 'desk');
  write('monday');
  const point = await takePoint(alice, 'desk');
  const begin = () => alice.call('POST', `${pointsPath('desk')}/${point}/restore`).catch(() => undefined);

  write('tuesday');
  process.kill(await trap.catch(begin), 'SIGKILL');
  expect((await settledPoints(alice, 'desk')).failure).toMatchObject({ action: 'restore' });
  expect(read()).toEqual(['tuesday', 'tuesday']);

  await trap.catch(begin);
  await host.restart('SIGKILL', async () => expect(read()).toEqual(['tuesday', 'tuesday']));
  expect((await settledPoints(alice, 'desk')).failure).toBeNull();
  expect(read()).toEqual(['monday', 'monday']);

  // As if it had been killed between two renames, and before the decision to rename.
  write('wednesday', '.restored');
  copyFileSync(`${files[0]}.restored`, files[0]);
  rmSync(`${files[0]}.restored`);
  writeFileSync(join(host.data, 'vms/desk/data/restore-committed'), '');
  await alice.start('desk');
  await alice.stop('desk');
  write('thursday', '.restored');
  await alice.start('desk');
  expect(read()).toEqual(['wednesday', 'wednesday']);
  await expectTidy(host, 4);
});

test('on a full disk, publishing and restore points fail with the cause, and work once there is room', async ({
  mountSmallDisk,
  trap,
  startHost,
}) => {
  const { folder, inside, enter, expectVm } = await mountSmallDisk(256);
  expectVm('master');
  const wrapper = [...trap.wrapper, ...enter, 'sh', '-c', 'exec "$@" --data "$0/data"', folder];
  const master = await diskVm('master', undefined, { restorePoints });
  const host = await startHost(
    [master, vmImage('room', 'master')],
    { capacity: { reserveDisk: '1Mi' } },
    wrapper,
  );
  Object.assign(host, { data: join(inside, 'data') });
  const alice = await host.signIn('alice');
  const filler = join(inside, 'filler');
  await alice.start('master', { booted: true });
  await host.inGuest('master', `dd if=/dev/urandom of=/dev/vda bs=1M seek=100 count=8; ${writeMark('old')}`);
  const point = await takePoint(alice, 'master');
  await host.inGuest('master', writeMark('new'));

  fillUp(inside, 4 * 2 ** 20);
  expect((await alice.call('POST', pointsPath('master'))).body.detail).toMatch(
    /not enough disk space: this needs 8(\.\d)? MiB/,
  );
  const pid = await host.qemuPid('master');
  expect((await alice.call('POST', `${pointsPath('master')}/${point}/restore`)).body.detail).toMatch(
    /not enough disk space/,
  );
  expect(await host.qemuPid('master'), 'the guest runs on').toBe(pid);
  await alice.stop('master');
  expect((await publish(alice, 'room')).failure.message).toMatch(/not enough disk space/);
  rmSync(filler);

  // The disk fills up after the check for room.
  const script = join(trap.folder, 'qemu-img');
  const original = readFileSync(script, 'utf8');
  writeFileSync(
    script,
    original.replace(
      '\n',
      `\n[ "$1" != convert ] || { cat /dev/zero >${folder}/filler; truncate -s -1M ${folder}/filler; }\n`,
    ),
  );
  expect((await publish(alice, 'room')).failure.message).toMatch(/No space left on device/);
  rmSync(filler);
  expect(
    (await goBack(alice, 'master', point).catch(() => settledPoints(alice, 'master'))).failure.message,
  ).toMatch(/No space left/);
  rmSync(filler);
  writeFileSync(script, original);

  expect((await publish(alice, 'room')).current).toBe(1);
  await expectTidy(host, 3);
  await alice.start('master');
  expect(await host.inGuest('master', readMark())).toBe('new');
});
