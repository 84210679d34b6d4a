import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  checkDisks,
  diskVm,
  filesIn,
  goBack,
  leftovers,
  pointsPath,
  readMark,
  takePoint,
  writeMark,
} from '../support/checkpoints.ts';
import { bareVm, disk, poolFrom } from '../support/manifests.ts';
import { until } from '../support/processes.ts';
import { startHost } from '../integration/start-host.ts';

const ids = async (user: any, vm: string) =>
  (await user.must('GET', pointsPath(vm))).items.map(({ id }: any) => id);

test(
  'a running VM goes back with all its disks, and with files that it had not yet written out',
  { timeout: 180_000 },
  async () => {
    const permissions = [
      { user: 'alice', may: ['*'] },
      { user: 'bob', may: ['start', 'stop', 'accessConsole'] },
    ];
    const desk = await diskVm('desk', undefined, {
      permissions,
      restorePoints: { keep: 2 },
      vm: { disks: [disk('8Gi')] },
    });
    const { host, alice } = await startHost([desk]);
    const bob = await host.signIn('bob');
    const disks = join(host.data, 'vms/desk/disks');
    await alice.start('desk', { booted: true, hasRestorePoints: true });
    expect((await bob.vm('desk')).hasRestorePoints).toBe(false);
    for (const method of ['GET', 'POST'])
      expect((await bob.call(method, pointsPath('desk'))).status).toBe(403);

    const mount = 'mount -t ext4 /dev/vdb /mnt';
    await host.inGuest(
      'desk',
      `${writeMark('before')}; mke2fs /dev/vdb 8192; ${mount}; echo essay >/mnt/unsynced`,
    );
    const pid = await host.qemuPid('desk');
    const first = await takePoint(alice, 'desk');
    expect(await host.qemuPid('desk')).toBe(pid);
    expect(
      await host.inGuest('desk', `${writeMark('after')}; echo spoilt >/mnt/unsynced; sync; echo thawed`),
    ).toBe('thawed');
    const second = await takePoint(alice, 'desk');

    await goBack(alice, 'desk', first);
    await alice.waitForVm('desk', { state: 'running' });
    expect(await host.inGuest('desk', `${readMark()}; ${mount}; cat /mnt/unsynced`)).toMatch(
      /^before +essay$/,
    );
    expect(statSync(join(disks, 'disk-1.img')).blocks * 512, 'a raw disk stays sparse').toBeLessThan(2 ** 24);

    await alice.stop('desk');
    await goBack(alice, 'desk', second);
    expect((await alice.vm('desk')).state).toBe('stopped');
    const third = await takePoint(alice, 'desk');
    expect(await ids(alice, 'desk'), 'keep').toEqual([second, third]);
    expect((await alice.call('POST', `${pointsPath('desk')}/${first}/restore`)).status).toBe(404);
    expect((await alice.call('DELETE', `${pointsPath('desk')}/..%2F..`)).status).toBe(404);
    await alice.must('DELETE', `${pointsPath('desk')}/${second}`);
    await goBack(alice, 'desk', third);
    expect(readdirSync(join(disks, 'restore-points'))).toEqual([third]);
    expect(checkDisks(host.data)).toBe(3);
    expect(leftovers(host.data)).toEqual([]);
    await alice.start('desk');
    expect(await host.inGuest('desk', readMark())).toBe('after');
    const chain = execFileSync('qemu-img', [
      'info',
      '-U',
      '--backing-chain',
      '--output=json',
      join(disks, 'disk-0.qcow2'),
    ]);
    expect(JSON.parse(String(chain)), 'no layers pile up').toHaveLength(2);
  },
);

test("a member's restore points go with its holder", async () => {
  const template = await bareVm('', { restorePoints: { keep: 3 }, vm: { disks: [disk()] } });
  const permissions = [{ role: 'user', may: ['accessConsole', 'restore', 'stop'] }];
  const { host, alice } = await startHost([await poolFrom(template, 'lab', { size: 1, permissions })]);
  const bob = await host.signIn('bob');
  const hold = async (user: typeof alice) => {
    await user.must('PUT', 'api/pools/lab/assignment');
    await until(
      'the member runs',
      async () => (await user.must('GET', 'api/pools/lab')).vm?.state === 'running',
    );
  };
  const stored = () => filesIn(join(host.data, 'vms/lab-001/disks/restore-points'));
  await hold(alice);
  const alices = await takePoint(alice, 'lab-001');
  expect(stored()).toContain(alices);
  await alice.must('DELETE', 'api/pools/lab/assignment');
  await hold(bob);
  expect(await ids(bob, 'lab-001')).toEqual([]);
  expect((await bob.call('POST', `${pointsPath('lab-001')}/${alices}/restore`)).status).toBe(404);
  expect((await alice.call('GET', pointsPath('lab-001'))).status).toBe(404);
  await expect.poll(stored).toEqual([]);

  await takePoint(bob, 'lab-001');
  await bob.stop('lab-001');
  await bob.must('DELETE', 'api/pools/lab/assignment');
  await expect.poll(stored, 'also while the member is stopped').toEqual([]);
});

test('every takes them unasked, and without keep there are none', async () => {
  const vm = { disks: [disk()], state: 'Running' };
  const desk = await bareVm('desk', { restorePoints: { keep: 2, every: 'PT1S' }, vm });
  const { host, alice } = await startHost([desk]);
  const seen = new Set();
  await until('three have been taken', async () => {
    const { items } = await alice.must('GET', pointsPath('desk'));
    if (items.length > 2) seen.add('too many');
    for (const { id, by } of items) seen.add(by ?? id);
    return seen.size >= 3;
  });
  expect([...seen].join()).toMatch(/^[\da-f,]+$/);

  host.apply({ ...desk, spec: { ...desk.spec, restorePoints: undefined } });
  await expect.poll(() => filesIn(join(host.data, 'vms/desk/disks/restore-points'))).toEqual([]);
  expect((await alice.call('POST', pointsPath('desk'))).code).toBe('no-restore-points');
});
