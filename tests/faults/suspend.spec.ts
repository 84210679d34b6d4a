/** On one host, the runners are in the portal's process, so killing it kills them too. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '../e2e/fixtures.ts';
import { checkDisks, diskVm, filesIn, fillUp, runCommand } from '../support/checkpoints.ts';
import type { OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';
import { findWork, leaveWork, memoryFolder, savedFile, suspend } from '../support/suspend.ts';
import { haltAt, hasEnded, test } from './disk-faults.ts';

const desk = () => diskVm('desk', undefined, { suspend: true });

async function beginWork(host: OneHost) {
  const alice = await host.signIn('alice');
  await alice.start('desk', { booted: true });
  await host.inGuest('desk', leaveWork);
  return alice;
}

const stepsOf = (host: OneHost) => {
  const [staging, run] = [join(memoryFolder(host, 'desk'), 'suspended.new'), host.runFolder('desk')];
  return {
    saving: {
      'before the pause': () => existsSync(staging),
      'in the stream': () => statSync(join(staging, 'memory')).size > 2 ** 23,
      'with the checkpoint in place': () => existsSync(savedFile(host, 'desk')),
    },
    resuming: {
      'when QEMU starts': () => existsSync(join(run, 'qemu.pid')),
      'in the stream': () => existsSync(join(run, 'migration.sock')),
      'with the memory deleted': () => !existsSync(savedFile(host, 'desk')),
    },
  };
};

test('the work survives a kill of the portal at each step of saving and resuming', async ({ startHost }) => {
  const host = await startHost([await desk()]);
  const alice = await beginWork(host);
  const { saving, resuming } = stepsOf(host);
  for (const [i, [step, hasCome]] of Object.entries(saving).entries()) {
    await alice.must('POST', 'api/vms/desk/suspend');
    haltAt(host, hasCome);
    await host.restart('SIGKILL');
    await alice.waitForVm('desk', { state: 'stopped', suspended: true, suspendProblem: null });
    expect(filesIn(memoryFolder(host, 'desk')), step).toHaveLength(3);
    expect(checkDisks(host.data)).toBe(1);

    await alice.must('POST', 'api/vms/desk/start');
    haltAt(host, Object.values(resuming)[i]);
    await host.restart('SIGKILL');
    await alice.waitForVm('desk', { state: 'running', booted: true, suspended: false });
    expect(await host.inGuest('desk', findWork), step).toBe('unsaved');
    expect(filesIn(memoryFolder(host, 'desk'))).toEqual([]);
  }
});

test('after a kill of QEMU, the work is there if it was saved, and otherwise the person is told', async ({
  startHost,
}) => {
  const host = await startHost([await desk()]);
  const alice = await beginWork(host);
  const { saving, resuming } = stepsOf(host);
  const killAt = async (action: string, hasCome: () => unknown, alsoPortal = false) => {
    await alice.must('POST', `api/vms/desk/${action}`);
    haltAt(host, hasCome);
    const pid = Number(readFileSync(join(host.runFolder('desk'), 'qemu.pid'), 'utf8'));
    process.kill(pid, 'SIGKILL');
    await until('QEMU has ended', () => hasEnded(pid));
    if (alsoPortal) await host.restart('SIGKILL');
    else host.process.child.kill('SIGCONT');
  };
  const expectWork = async () => {
    await alice.waitForVm('desk', { state: 'running', suspended: false, suspendProblem: null });
    expect(await host.inGuest('desk', findWork)).toBe('unsaved');
  };

  await killAt('suspend', saving['with the checkpoint in place'], true);
  await expectWork();
  await suspend(alice, 'desk');
  await killAt('start', resuming['in the stream']);
  await expectWork();

  await killAt('suspend', saving['in the stream']);
  await expect.poll(async () => (await alice.vm('desk')).suspendProblem).toMatchObject({ isLost: true });
  expect(await alice.waitForVm('desk', { booted: true })).toMatchObject({ suspendProblem: { isLost: true } });
  expect(filesIn(memoryFolder(host, 'desk'))).toEqual([]);
  await suspend(alice, 'desk');
  await killAt('start', resuming['with the memory deleted'], true);
  expect((await alice.waitForVm('desk', { problemReason: 'CannotResume' })).problem).toContain('missing');
  await alice.must('POST', 'api/vms/desk/reset');
  await alice.waitForVm('desk', { state: 'running' });
  await alice.stop('desk');
  expect(checkDisks(host.data)).toBe(1);
});

test('memory that cannot be loaded says why, and is kept until a reset', async ({ startHost }) => {
  const host = await startHost([await desk()]);
  const alice = await beginWork(host);
  await suspend(alice, 'desk');
  const [memory, description] = ['memory', 'checkpoint.json'].map((name) => savedFile(host, 'desk', name));
  const expectRefusal = async (cause: RegExp) => {
    const { problem } = await alice.start('desk', { problemReason: 'CannotResume', suspended: true });
    expect(problem).toMatch(cause);
    await alice.stop('desk');
  };
  const withDamage = async (file: string, damage: (content: Buffer) => Buffer | string, cause: RegExp) => {
    renameSync(file, `${file}.good`);
    writeFileSync(file, damage(readFileSync(`${file}.good`)));
    await expectRefusal(cause);
    renameSync(`${file}.good`, file);
  };
  const replacing = (old: RegExp, text: string) => (content: Buffer) => String(content).replace(old, text);
  const inPage = (content: Buffer) =>
    content.fill('x', content.indexOf('unsaved\n'), content.indexOf('unsaved\n') + 1);

  await withDamage(
    memory,
    (content) => content.subarray(0, -1000),
    /memory is damaged: it has \d+ bytes instead/,
  );
  await withDamage(memory, inPage, /checksum is wrong/);
  await withDamage(description, () => '{', /checkpoint.json is damaged/);
  await withDamage(description, replacing(/pc-q35-[\d.]+/, 'pc-q35-1.0'), /unsupported machine type/);
  await withDamage(description, replacing(/pc-q35-[\d.]+/, 'pc-q35-6.2'), /Machine type received/);
  await withDamage(description, replacing(/(?<="0x1.0 ECX": )\d+/, '4294967295'), /CPU lacks features/);
  await alice.start('desk');
  expect(await host.inGuest('desk', findWork)).toBe('unsaved');

  await suspend(alice, 'desk');
  execFileSync('qemu-io', ['-c', 'write 200M 512', join(host.data, 'vms/desk/disks/disk-0.qcow2')]);
  await expectRefusal(/The disk disk-0 has changed/);
  await alice.start('desk', { problemReason: 'CannotResume' });
  await alice.must('POST', 'api/vms/desk/reset');
  await alice.waitForVm('desk', { booted: true, suspended: false });
  expect(await host.inGuest('desk', findWork)).toBe('nothing');
});

test('with no room to save, the guest runs on and says why', async ({ mountSmallDisk, startHost }) => {
  const { folder, inside, enter, expectVm } = await mountSmallDisk(512);
  expectVm('desk');
  const wrapper = [...enter, 'sh', '-c', 'exec "$@" --data "$0/data"', folder];
  const host = await startHost([await desk()], { capacity: { reserveDisk: '1Mi' } }, wrapper);
  Object.assign(host, { data: join(inside, 'data') });
  const alice = await beginWork(host);
  const expectRunningOn = async (cause: RegExp) => {
    await expect.poll(async () => (await alice.vm('desk')).suspendProblem?.message).toMatch(cause);
    await alice.waitForVm('desk', { state: 'running' });
    expect(await host.inGuest('desk', findWork)).toBe('unsaved');
    expect(filesIn(memoryFolder(host, 'desk'))).toEqual([]);
  };

  let free = fillUp(inside, 2 ** 24);
  await alice.must('POST', 'api/vms/desk/suspend');
  await expectRunningOn(/not enough disk space/);
  free();
  // The disk fills up after the check for room.
  await alice.must('POST', 'api/vms/desk/suspend');
  haltAt(host, stepsOf(host).saving['before the pause']);
  free = fillUp(inside, 2 ** 24);
  host.process.child.kill('SIGCONT');
  await expectRunningOn(/no space left/);

  const { code, output } = await runCommand('suspend-all', '--data', host.data);
  expect([code, output]).toEqual([
    1,
    expect.stringMatching(/desk is off, after a fault: There is not enough disk/),
  ]);
  await expect.poll(async () => (await alice.vm('desk')).suspendProblem).toMatchObject({ isLost: true });
  free();
});
