import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '../e2e/fixtures.ts';
import {
  checkDisks,
  diskVm,
  filesIn,
  leftovers,
  readMark,
  runCommand,
  writeMark,
} from '../support/checkpoints.ts';
import { disk } from '../support/manifests.ts';
import { hotdesk, launch, runToEnd, stopProcess, until } from '../support/processes.ts';
import { hasEnded, test } from './disk-faults.ts';

test('a backup or a restore that is killed, or loses serve, QEMU or its room, spoils nothing', async ({
  mountSmallDisk,
  trap,
  startHost,
}) => {
  const host = await startHost([await diskVm('desk', undefined, { vm: { disks: [disk('256Mi')] } })]);
  const alice = await host.signIn('alice');
  const [target, copy] = [join(host.folder, 'backups'), join(host.folder, 'copy')];
  const backups = () => readdirSync(target).filter((name) => name !== '.lock');
  const launchCaught = async (...args: string[]) => {
    let command!: ReturnType<typeof launch>;
    const pid = await trap.catch(() => (command = launch(...hotdesk(...args), trap.env)));
    return { command, pid, exit: once(command.child, 'close') };
  };
  const caughtBackup = () => launchCaught('backup', '--data', host.data, target);
  const expectGuestUnharmed = async (word: string) => {
    await expect.poll(() => leftovers(host.data)).toEqual([]);
    expect(await host.inGuest('desk', `${writeMark(word, 'vdb')}; ${readMark('vdb')}`)).toBe(word);
  };
  await alice.start('desk', { booted: true });
  await expectGuestUnharmed('first');
  expect((await runCommand('backup', '--data', host.data, target)).code).toBe(0);
  const [first] = backups();

  let { command, pid, exit } = await caughtBackup();
  expect((await runCommand('backup', '--data', host.data, target)).output).toMatch(
    /Another backup is being written/,
  );
  await stopProcess(command.child, 'SIGKILL');
  await until('the copy has ended too', () => hasEnded(pid));
  expect(backups()).toEqual([first, expect.stringMatching(/\.partial$/)]);
  await expectGuestUnharmed('killed');

  ({ command, exit } = await caughtBackup());
  command.child.kill('SIGINT');
  expect([(await exit)[0], backups()]).toEqual([1, [first]]);
  expect(command.output).toContain('No backup was made.\nIt was interrupted.');

  ({ command, pid, exit } = await caughtBackup());
  await host.restart('SIGKILL', async () => {
    process.kill(pid, 'SIGKILL');
    expect([(await exit)[0], backups()]).toEqual([1, [first]]);
  });
  expect(command.output).toMatch(/Cannot copy the VM desk: The Hotdesk that uses .* does not answer/);
  await expectGuestUnharmed('last');

  const small = await mountSmallDisk(8);
  const [program, ...args] = [...small.enter, ...hotdesk('backup', '--data', host.data, small.folder).flat()];
  expect(await runToEnd(program, args)).toMatchObject({
    code: 1,
    output: expect.stringMatching(/no space left/i),
  });
  expect(filesIn(small.inside)).toEqual(['.lock']);
  const toSmall = [
    ...small.enter.slice(1),
    ...hotdesk('restore', '--data', join(small.folder, 'data'), target).flat(),
  ];
  expect(await runToEnd(program, toSmall)).toMatchObject({
    code: 1,
    output: expect.stringMatching(/no space left/i),
  });
  expect(filesIn(join(small.inside, 'data'))).toEqual([]);

  // A VM whose QEMU dies is copied again.
  ({ pid, exit } = await caughtBackup());
  process.kill((await host.qemuPid('desk'))!, 'SIGKILL');
  process.kill(pid, 'SIGKILL');
  expect((await exit)[0]).toBe(0);
  execFileSync('xxhsum', ['--check', 'XXH64SUMS'], { cwd: join(target, first) });

  ({ command } = await launchCaught('restore', '--data', copy, target));
  await stopProcess(command.child, 'SIGKILL');
  expect(
    (await runCommand('serve', '--port', '0', '--host', '127.0.0.1', '--vms', host.vms, '--data', copy))
      .output,
  ).toMatch(/restore into .* has not finished/);
  expect((await runCommand('restore', '--data', copy, target)).code).toBe(0);
  expect(checkDisks(copy)).toBe(1);
  const mark = execFileSync('dd', [
    `if=${copy}/vms/desk/disks/disk-1.img`,
    'bs=16',
    `skip=${200 * 2 ** 16}`,
    'count=1',
    'status=none',
  ]);
  expect(String(mark).trim()).toBe('last');
});
