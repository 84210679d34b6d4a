import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  beginPublishing,
  diskVm,
  goBack,
  leftovers,
  pointsPath,
  publish,
  readMark,
  takePoint,
  vmImage,
  waitForImage,
  writeMark,
} from '../../support/checkpoints.ts';
import { bareVm, disk, guestImage } from '../../support/manifests.ts';
import { freePort, until } from '../../support/processes.ts';
import { clusterFile } from '../support/cluster.ts';
import { install, signIn } from '../support/installation.ts';
import { guestVm, inGuest, pidsMatching } from '../support/vms.ts';
import { fileDisk, folderVolume, imageRepository } from '../support/volumes.ts';

test(
  'a pod publishes into the repository, also if it is killed, and others begin as that version',
  { timeout: 360_000 },
  async () => {
    const gateway = { port: await freePort() };
    const installation = await install({
      runnerMode: 'unprivileged',
      runnerKvmResource: '',
      console: { gateway },
    });
    await installation.enforce('restricted');
    const master = await installation.addVm(
      await diskVm('master', { ...fileDisk('256Mi'), baseImage: 'base.img' }),
    );
    const desk = await installation.addVm(await diskVm('desk', { image: 'room' }));
    for (const claim of ['master-system-disk', 'desk-disk-0']) await folderVolume(installation, claim);
    await installation.create('vmimages', vmImage('room', 'master', { keep: 1 }));
    const alice = await signIn(await installation.serve());
    expect((await publish(alice, 'room')).failure.message).toMatch(/vmop-image-repository. Create it first/);

    await imageRepository(installation, { 'base.img': guestImage() });
    const versions = clusterFile('volumes', installation.name, 'vmop-image-repository/hotdesk-images/room');
    await alice.start('master');
    await inGuest(master, writeMark('one'));
    await alice.stop('master');
    await beginPublishing(alice, 'room');
    const trial = await until('the trial runs', () => pidsMatching(/qemu-system.*guest=master-trial/s).at(0));
    const repository = `/proc/${trial}/root/var/local/vmop-image-repository`;
    expect(() => writeFileSync(join(repository, 'other'), ''), "only the image's own folder").toThrow(
      /EROFS/,
    );
    await installation.kubectl('delete', 'pod', 'master', '--grace-period=0', '--force', '--wait=false');
    expect(await waitForImage(alice, 'room', ({ publishing }) => !publishing, 180_000)).toMatchObject({
      current: 1,
      failure: null,
    });

    await alice.start('desk', { state: 'running', imageVersion: 1 });
    expect(await inGuest(desk, readMark())).toBe('one');
    await installation.waitFor(
      'persistentvolumeclaims',
      'desk-disk-0',
      ({ metadata }) => metadata.annotations?.['vmoperator.jdrupes.org/image-version'],
    );
    await installation.delete('vms', 'desk');
    expect(await publish(alice, 'room', '', 180_000), 'the claim keeps its version').toMatchObject({
      current: 2,
      versions: [{}, {}],
    });
    await installation.delete('persistentvolumeclaims', 'desk-disk-0');
    await installation.patch('vmimages', 'room', { metadata: { labels: { look: 'again' } } });
    await expect.poll(() => readdirSync(versions)).toEqual(['2']);
    expect(leftovers(versions)).toEqual([]);
  },
);

test(
  "restore points lie in the disk's claim, and the backup hooks freeze the guest",
  { timeout: 240_000 },
  async () => {
    const installation = await install();
    await imageRepository(installation);
    const volume = await folderVolume(installation, 'desk-system-disk');
    const restorePoints = { keep: 2 };
    const desk = await installation.addVm(
      await guestVm('desk', { restorePoints, vm: { disks: [fileDisk('256Mi')] } }),
    );
    await installation.create('vms', await bareVm('block', { restorePoints, vm: { disks: [disk()] } }));
    const alice = await signIn(await installation.serve());
    expect((await installation.waitForCondition('block', 'RestorePointsPossible', 'False')).message).toMatch(
      /block-disk-0 is a block volume/,
    );
    await expect
      .poll(async () => (await alice.call('POST', pointsPath('block'))).code)
      .toBe('no-restore-points');

    await alice.start('desk', { booted: true });
    await inGuest(desk, `mke2fs /dev/vda 8192; mount -t ext4 /dev/vda /mnt; ${writeMark('before')}`);
    const point = await takePoint(alice, 'desk');
    expect(readdirSync(join(volume, 'restore-points'))).toEqual([point]);
    await inGuest(desk, writeMark('after'));

    const { annotations } = (await installation.get('pods', 'desk')).metadata;
    const hook = (phase: string, ...more: string[]) => {
      const setting = (key: string) => annotations[`${phase}.hook.backup.velero.io/${key}`];
      return installation.kubectl(
        'exec',
        'desk',
        '-c',
        setting('container'),
        '--',
        ...JSON.parse(setting('command')),
        ...more,
      );
    };
    const isFrozen = async () => (await inGuest(desk, 'ls /run')).includes('isfrozen');
    expect([await hook('pre'), await isFrozen()]).toEqual(['The guest is frozen.\n', true]);
    expect([await hook('post'), await isFrozen()]).toEqual(['The guest is thawed.\n', false]);
    await hook('pre', '--seconds', '1');
    await expect.poll(isFrozen).toBe(false);
    await expect(hook('post')).rejects.toThrow(/timer had thawed/);

    await goBack(alice, 'desk', point);
    await alice.waitForVm('desk', { state: 'running', booted: true });
    expect(await inGuest(desk, readMark())).toBe('before');
  },
);
