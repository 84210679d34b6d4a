import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  diskVm,
  filesIn,
  goBack,
  leftovers,
  publish,
  readMark,
  runCommand,
  takePoint,
  vmImage,
  writeMark,
} from '../support/checkpoints.ts';
import { bareVm, disk, guestImage } from '../support/manifests.ts';
import { stopProcess } from '../support/processes.ts';
import { startHost } from '../integration/start-host.ts';

function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hotdesk-backup, '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test(
  'a backup of running VMs gives VMs that boot elsewhere, with the originals gone',
  { timeout: 240_000 },
  async () => {
    const { host, alice } = await startHost();
    copyFileSync(guestImage(), join(host.vms, 'base.img'));
    const desk = await diskVm(
      'desk',
      { image: 'room' },
      { restorePoints: { keep: 1 }, vm: { disks: [disk('20Gi')] } },
    );
    host.apply(await diskVm('master', { baseImage: 'base.img' }), vmImage('room', 'master'), desk);
    await publish(alice, 'room');
    await alice.start('desk', { booted: true });
    await host.inGuest('desk', writeMark('earlier'));
    const point = await takePoint(alice, 'desk');
    // The guest counts up on one disk and then on the other, so in any one instant they differ by one at most.
    const count = `i=0; while i=$((i+1)); do ${writeMark('$i')}; ${writeMark('$i', 'vdb')}; done`;
    await host.inGuest('desk', `(${count}) & sleep 1`);

    const target = scratchFolder();
    const pid = await host.qemuPid('desk');
    const made = await runCommand('backup', '--data', host.data, target);
    expect(made.output).toMatch(/\d+% of .* done, copying the VM desk\n.*The backup is complete/s);
    expect(made.output).not.toContain('Warning');
    expect(await host.qemuPid('desk')).toBe(pid);
    await expect.poll(() => leftovers(host.data)).toEqual([]);
    const [backup] = readdirSync(target).filter((name) => name !== '.lock');
    execFileSync('xxhsum', ['--check', '--strict', 'XXH64SUMS'], { cwd: join(target, backup) });
    expect(statSync(join(target, backup)).mode & 0o077).toBe(0);
    const stored = filesIn(target).reduce((sum, path) => sum + statSync(join(target, path)).size, 0);
    expect(stored, 'the base image and the version, once each').toBeLessThan(
      2.3 * statSync(guestImage()).size,
    );
    await host.close();

    const { host: other } = await startHost();
    await other.restart('SIGTERM', async () => {
      rmSync(other.data, { recursive: true });
      const restored = await runCommand('restore', '--data', other.data, target);
      expect(restored.output).toContain(`--vms ${other.data}/manifests --data ${other.data}`);
      Object.assign(other, { vms: join(other.data, 'manifests') });
    });
    const sameSession = Object.assign(await other.signIn('bob'), { cookies: alice.cookies });
    await sameSession.waitForVm('desk', { state: 'running', imageVersion: 1 });
    const [first, second] = (await other.inGuest('desk', `${readMark()}; ${readMark('vdb')}`))
      .split(/ +/)
      .map(Number);
    expect(second).toBeGreaterThan(0);
    expect([0, 1]).toContain(first - second);
    const raw = statSync(join(other.data, 'vms/desk/disks/disk-1.img'));
    expect([raw.size, raw.blocks * 512 < 2 ** 22]).toEqual([20 * 2 ** 30, true]);
    await goBack(sameSession, 'desk', point);
    await sameSession.waitForVm('desk', { state: 'running' });
    expect(await other.inGuest('desk', readMark())).toBe('earlier');
    expect(await publish(sameSession, 'room')).toMatchObject({ current: 2, failure: null });
  },
);

test('a damaged or interrupted backup is recognised, and an earlier one stays good', async () => {
  const { host, alice } = await startHost([await bareVm('desk', { vm: { disks: [disk('64Mi')] } })]);
  await alice.start('desk');
  const folder = scratchFolder();
  const [target, data] = [join(folder, 'backups'), join(folder, 'data')];
  const backUp = async () =>
    /complete: (.*)/.exec((await runCommand('backup', '--data', host.data, target)).output)![1];
  const refusal = async (...args: string[]) => {
    const { code, output } = await runCommand(...args);
    expect(code, output).toBe(1);
    return output;
  };
  const restoreRefusal = async (source: string) => {
    const output = await refusal('restore', '--data', data, source);
    expect(filesIn(data)).toEqual([]);
    return output;
  };
  const earlier = await backUp();
  // The guest runs on without serve, and is backed up all the same.
  await stopProcess(host.process.child);
  const later = await backUp();
  expect(existsSync(join(later, 'vms/desk/disks/disk-0.img.qcow2'))).toBe(true);

  const damages: [(copy: string) => void, RegExp][] = [
    [
      (copy) => appendFileSync(join(copy, 'vms/desk/disks/disk-0.img.qcow2'), 'x'),
      /disk-0.img.qcow2 does not match/,
    ],
    [(copy) => writeFileSync(join(copy, 'store/vm/desk.json'), '{}'), /desk.json does not match/],
    [(copy) => rmSync(join(copy, 'store/secret/hotdesk-keys.json')), /hotdesk-keys.json is missing/],
    [(copy) => appendFileSync(join(copy, 'backup.json'), ' '), /backup.json does not match/],
    [(copy) => rmSync(join(copy, 'XXH64SUMS')), /XXH64SUMS is missing/],
  ];
  for (const [i, [damage, message]] of damages.entries()) {
    const copy = join(folder, `copy-${i}`);
    cpSync(later, copy, { recursive: true });
    damage(copy);
    expect(await restoreRefusal(copy)).toMatch(message);
  }
  renameSync(later, `${later}.partial`);
  expect(await restoreRefusal(`${later}.partial`)).toMatch(/was interrupted/);
  expect(await restoreRefusal(host.vms)).toMatch(/no complete backup/);
  expect(await refusal('restore', '--data', host.data, earlier)).toMatch(/is not empty/);
  expect(await refusal('backup', '--data', host.vms, target)).toMatch(/is no data folder/);
  expect(await refusal('backup', '--data', host.data, join(host.data, 'copy'))).toMatch(
    /would be lost with it/,
  );
  expect(await runCommand('restore', '--data', data, target)).toMatchObject({
    code: 0,
    output: expect.stringContaining('is incomplete'),
  });
  await backUp();
  expect(leftovers(target)).toEqual([]);
});
