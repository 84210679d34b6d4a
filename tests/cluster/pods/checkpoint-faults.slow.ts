import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as checkpoints from '../../support/checkpoints.ts';
import { guestImage } from '../../support/manifests.ts';
import { stopProcess, until } from '../../support/processes.ts';
import { clusterFile, killContainer } from '../support/cluster.ts';
import { install, signIn } from '../support/installation.ts';
import { guestVm, inGuest, qemuPid } from '../support/vms.ts';
import { createClaim, fileDisk, folderVolume, imageRepository, smallVolume } from '../support/volumes.ts';

const { beginPublishing, fillUp, leftovers, pointsPath, readMark, settledPoints, writeMark } = checkpoints;
const restorePoints = { keep: 3 };

/**
 * Holds up the work that `begin` leads to, once it has got to the machine's state in `folder`, which comes after the
 * disks. It then reads a pipe in place of the EFI variables. Resolves with the function that lets it go on.
 */
async function holdAtState(folder: string, begin: () => Promise<unknown>) {
  const pipe = join(folder, 'fw-vars.fd');
  execFileSync('mkfifo', ['-m', '666', pipe]);
  begin().catch(() => undefined);
  const end = await until('the pipe is read', () =>
    openSync(pipe, constants.O_WRONLY | constants.O_NONBLOCK),
  );
  rmSync(pipe);
  return () => closeSync(end);
}

test(
  'pods that are killed amid their copies leave the old disks or the new',
  { timeout: 480_000 },
  async () => {
    const installation = await install();
    await imageRepository(installation, { 'base.img': guestImage() });
    const volumes = clusterFile('volumes', installation.name);
    const [disks, data] = [
      await folderVolume(installation, 'desk-system-disk'),
      join(volumes, 'desk-runner-data'),
    ];
    const desk = await installation.addVm(
      await checkpoints.diskVm('desk', { ...fileDisk('256Mi'), baseImage: 'base.img' }, { restorePoints }),
    );
    await installation.create('vmimages', checkpoints.vmImage('room', 'desk'));
    const portal = await installation.serve();
    let alice = await signIn(portal);
    const killPod = async () =>
      killContainer(await installation.waitFor('pods', 'desk', ({ status }) => status.phase === 'Running'));
    const booted = () => alice.waitForVm('desk', { state: 'running', booted: true }, 120_000);
    await alice.start('desk', { booted: true });
    await inGuest(desk, writeMark('old'));

    const killQemu = async () => process.kill(Number(qemuPid(desk)), 'SIGKILL');
    for (const [i, kill] of [killQemu, killPod].entries()) {
      const goOn = await holdAtState(data, () => alice.call('POST', pointsPath('desk')));
      await kill().finally(goOn);
      const { items, failure } = await settledPoints(alice, 'desk', 120_000);
      expect([items.length, failure]).toEqual([i + 1, null]);
      await booted();
    }

    await inGuest(desk, writeMark('new'));
    const [{ id }] = (await settledPoints(alice, 'desk')).items;
    const goOn = await holdAtState(join(disks, 'restore-points', id), () =>
      alice.call('POST', `${pointsPath('desk')}/${id}/restore`),
    );
    await stopProcess(portal.child, 'SIGKILL');
    await killPod().finally(goOn);
    const overlay = checkpoints.withoutBase(join(disks, 'disk.qcow2'));
    expect(execFileSync('qemu-io', ['-r', '-c', 'read -v 200M 3', overlay], { encoding: 'utf8' })).toContain(
      'new',
    );
    expect(leftovers(disks)).toEqual(['disk.qcow2.restored']);
    alice = await signIn(await installation.serve());
    expect((await settledPoints(alice, 'desk', 120_000)).failure).toBeNull();
    await booted();
    expect(await inGuest(desk, readMark())).toBe('old');

    await alice.stop('desk');
    const publishOn = await holdAtState(data, () => beginPublishing(alice, 'room'));
    await killPod().finally(publishOn);
    const image = await checkpoints.waitForImage(alice, 'room', ({ publishing }) => !publishing, 180_000);
    expect(image).toMatchObject({ current: 1, versions: [{ version: 1 }], failure: null });
    expect(leftovers(volumes)).toEqual([]);
    expect(checkpoints.checkDisks(volumes, checkpoints.withoutBase)).toBe(4);
  },
);

test(
  'with a full claim, restore points and publishing fail with the cause, and nothing is lost',
  { timeout: 360_000 },
  async () => {
    const installation = await install();
    const repository = await smallVolume(installation, 'vmop-image-repository', 128);
    execFileSync('cp', [guestImage(), join(repository, 'guest.iso')]);
    await createClaim(installation, { name: 'vmop-image-repository' });
    const disks = await smallVolume(installation, 'desk-system-disk', 64);
    const data = clusterFile('volumes', installation.name, 'desk-runner-data');
    const desk = await installation.addVm(
      await guestVm('desk', { restorePoints, vm: { disks: [fileDisk('256Mi')] } }),
    );
    await installation.create('vmimages', checkpoints.vmImage('room', 'desk'));
    const alice = await signIn(await installation.serve());
    await alice.start('desk', { booted: true });
    await inGuest(desk, `dd if=/dev/urandom of=/dev/vda bs=1M seek=100 count=8; ${writeMark('old')}`);
    const point = await checkpoints.takePoint(alice, 'desk');
    await inGuest(desk, writeMark('new'));

    const freeDisks = fillUp(disks, 2 ** 22);
    for (const path of [pointsPath('desk'), `${pointsPath('desk')}/${point}/restore`])
      expect((await alice.call('POST', path)).body.detail).toMatch(
        /not enough disk space: this needs 8(\.\d)? MiB/,
      );
    expect(await inGuest(desk, readMark())).toBe('new');
    freeDisks();

    await alice.stop('desk');
    const outcome = () => checkpoints.waitForImage(alice, 'room', ({ publishing }) => !publishing, 180_000);
    let freeRepository = fillUp(repository, 2 ** 22);
    await beginPublishing(alice, 'room');
    expect((await outcome()).failure.message).toMatch(/not enough disk space/);
    freeRepository();
    // The claim fills up after the check for room.
    const goOn = await holdAtState(data, () => beginPublishing(alice, 'room'));
    freeRepository = fillUp(repository);
    goOn();
    expect(await outcome()).toMatchObject({
      current: null,
      failure: { message: expect.stringMatching(/no space left/i) },
    });
    freeRepository();

    expect([...leftovers(repository), ...leftovers(disks)]).toEqual([]);
    expect(checkpoints.checkDisks(disks)).toBe(1);
    expect((await checkpoints.goBack(alice, 'desk', point)).failure).toBeNull();
    await alice.start('desk', { booted: true });
    expect(await inGuest(desk, readMark())).toBe('old');
  },
);
