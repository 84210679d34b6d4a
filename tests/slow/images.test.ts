import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  beginPublishing,
  checkDisks,
  diskVm,
  leftovers,
  publish,
  readMark,
  vmImage,
  waitForImage,
  writeMark,
} from '../support/checkpoints.ts';
import { bareVm, disk, poolFrom } from '../support/manifests.ts';
import { until } from '../support/processes.ts';
import { startHost } from '../integration/start-host.ts';

const everyone = [{ role: 'user', may: ['*'] }];
const slow = { timeout: 480_000 };

test(
  'members follow what is published, but no session is cut and no work replaced unasked',
  slow,
  async () => {
    const pool = await poolFrom(await diskVm('', { image: 'room' }), 'lab', {
      size: 2,
      warm: 1,
      permissions: everyone,
    });
    const master = await diskVm('master', undefined, { permissions: everyone });
    const { host, alice } = await startHost([master, vmImage('room', 'master', { keep: 1 }), pool]);
    const [bob, admin] = [await host.signIn('bob'), await host.signIn('admin')];
    const versionOf = (vm: string) => host.stored('vm', vm).status.diskOrigin?.version;
    const markOn = async (vm: string, version: number) => {
      await until(
        `${vm} runs ${version}`,
        () => versionOf(vm) === version && host.condition(vm, 'Booted').status === 'True',
      );
      return host.inGuest(vm, readMark());
    };
    const changeMaster = async (command: string) => {
      await alice.start('master');
      await host.inGuest('master', command);
      expect(await alice.call('POST', 'api/images/room/versions', {})).toMatchObject({
        status: 409,
        code: 'master-running',
      });
      await alice.stop('master');
    };
    await expect
      .poll(async () => (await bob.must('GET', 'api/pools/lab')).awaitedImage)
      .toMatch(/no version yet/);
    expect(await bob.call('POST', 'api/images/room/versions', {}), '* on the master').toMatchObject({
      status: 404,
    });
    expect(await admin.call('POST', 'api/images/room/versions', {}), 'the fleet view').toMatchObject({
      status: 403,
    });
    expect(
      (await alice.call('POST', 'api/images/room/versions', { note: 'x'.repeat(501) })).body.detail,
    ).toMatch(/at most 500/);

    await changeMaster(writeMark('one'));
    expect(await publish(alice, 'room', 'Größe <b>')).toMatchObject({
      current: 1,
      failure: null,
      versions: [{ version: 1, by: 'alice', note: 'Größe <b>' }],
    });
    expect(await markOn('lab-001', 1)).toBe('one');
    await bob.must('PUT', 'api/pools/lab/assignment');
    await until(
      'Bob holds the spare',
      async () => (await bob.must('GET', 'api/pools/lab')).vm?.imageVersion === 1,
    );
    await host.inGuest('lab-001', writeMark('bobs-work'));
    const pid = await host.qemuPid('lab-001');

    await changeMaster(writeMark('two'));
    expect(await markOn('lab-002', 1), 'a version does not change with its master').toBe('one');
    await publish(alice, 'room');
    expect(await markOn('lab-002', 2)).toBe('two');
    expect(await alice.must('GET', 'api/images/room')).toMatchObject({
      versions: [
        { version: 1, members: 1, running: 1 },
        { version: 2, members: 1 },
      ],
      behind: [
        { vm: 'lab-001', version: 1, holder: 'bob', followsUnasked: false, renew: { code: 'in-use' } },
      ],
    });
    expect((await alice.call('POST', 'api/images/room/members/lab-001/renew')).code).toBe('in-use');
    expect(await host.qemuPid('lab-001')).toBe(pid);

    expect((await alice.call('PUT', 'api/images/room/current', { version: 7 })).code).toBe('no-such-version');
    await alice.must('PUT', 'api/images/room/current', { version: 1 });
    expect(await markOn('lab-002', 1)).toBe('one');
    await alice.must('PUT', 'api/images/room/current', { version: 2 });
    await until('the spare has version 2 again', () => versionOf('lab-002') === 2);
    expect(await host.inGuest('lab-001', readMark())).toBe('bobs-work');

    await bob.must('DELETE', 'api/pools/lab/assignment');
    await waitForImage(alice, 'room', ({ behind }) => behind[0]?.renew.allowed);
    expect(versionOf('lab-001')).toBe(1);
    await alice.must('POST', 'api/images/room/members/lab-001/renew');
    await expect
      .poll(() => readdirSync(join(host.data, 'images/room')), 'keep, once nothing stands on 1')
      .toEqual(['2']);

    host.remove('room');
    await until('the image is gone', async () => (await alice.call('GET', 'api/images/room')).status === 404);
    host.apply(vmImage('room', 'master'));
    expect(await waitForImage(alice, 'room', ({ current }) => current)).toMatchObject({
      versions: [{ version: 2, by: 'alice' }],
    });
    expect(leftovers(host.data)).toEqual([]);
  },
);

test(
  'a version that does not boot is dropped, with the cause and a picture; one can be cancelled',
  slow,
  async () => {
    const { host, alice } = await startHost([await diskVm('master'), vmImage('room', 'master')]);
    await publish(alice, 'room');
    await alice.start('master');
    await host.inGuest('master', 'dd if=/dev/zero of=/dev/vda count=1 conv=fsync');
    await alice.stop('master');
    const image = await publish(alice, 'room', 'broken');
    expect(image).toMatchObject({
      current: 1,
      versions: [{ version: 1 }],
      failure: { by: 'alice', note: 'broken', hasPicture: true },
    });
    expect(image.failure.message).toBe('The trial boot failed. The firmware found nothing to boot.');
    const picture = Buffer.from(await (await alice.open('api/images/room/failure-picture')).arrayBuffer());
    expect([picture.toString('latin1', 1, 4), picture.readUInt32BE(16)]).toEqual(['PNG', 720]);

    const bootSector = (code: number[]) => {
      const writes = [...code.entries(), [510, 0x55], [511, 0xaa]].flatMap(([at, byte]) => [
        '-c',
        `write -P ${byte} ${at} 1`,
      ]);
      execFileSync('qemu-io', ['-f', 'qcow2', ...writes, join(host.data, 'vms/master/disks/disk-0.qcow2')]);
    };
    // This asks the keyboard controller for a reset, and the next only halts.
    bootSector([0xb0, 0xfe, 0xe6, 0x64]);
    expect((await publish(alice, 'room')).failure.message).toMatch(/kept restarting/);
    bootSector([0xfa, 0xf4]);
    await beginPublishing(alice, 'room');
    await waitForImage(alice, 'room', ({ publishing }) => publishing.step === 'trial');
    expect((await alice.call('POST', 'api/images/room/versions', {})).code).toBe('publishing');
    await alice.must('POST', 'api/vms/master/start');
    await expect
      .poll(async () => (await alice.vm('master')).notices)
      .toMatchObject([{ type: 'WaitingForDisks' }]);
    expect(await host.qemuPid('master')).toBeUndefined();
    await alice.must('DELETE', 'api/images/room/publishing');
    await alice.waitForVm('master', { state: 'running' });
    await alice.stop('master');

    host.apply(vmImage('room', 'master', { trial: { timeout: 'PT2S' } }));
    await until('the timeout applies', () => host.stored('image', 'room').spec.trial);
    expect((await publish(alice, 'room')).failure.message).toMatch(
      /guest agent did not answer within 2 seconds/,
    );
    expect(readdirSync(join(host.data, 'images/room'))).toEqual(['1']);
    expect(leftovers(host.data)).toEqual([]);
    expect(checkDisks(host.data)).toBe(2);
  },
);

test(
  "a member gets the master's EFI variables and disks, but not its identity or its TPM",
  slow,
  async () => {
    const vm = { firmware: 'uefi', useTpm: true, networks: [{ user: {} }] };
    const master = await diskVm('master', undefined, { vm: { ...vm, disks: [disk('256Mi')] } });
    const member = await diskVm(
      'desk',
      { image: 'room' },
      { vm: { ...vm, disks: [{ ...disk('300Mi'), image: 'room' }] } },
    );
    const { host, alice } = await startHost([master, member, vmImage('room', 'master')]);
    const variable = '/sys/firmware/efi/efivars/Mark-12345678-1234-1234-1234-123456789abc';
    const identity = 'cat /sys/class/dmi/id/product_uuid /sys/class/net/eth0/address; hostname';
    // The firmware and GRUB would take what is typed at the serial port for keys.
    const boot = (name: string) => alice.start(name, { booted: true });
    await boot('master');
    await host.inGuest('master', `printf '\\7\\0\\0\\0kept' >${variable}; ${writeMark('second', 'vdb')}`);
    const mastersIdentity = (await host.inGuest('master', identity)).split('\n');
    await alice.stop('master');
    expect((await publish(alice, 'room')).failure).toBeNull();

    expect((await boot('desk')).imageVersion).toBe(1);
    expect(await host.inGuest('desk', `tail -c 4 ${variable}; ${readMark('vdb')}`)).toBe('keptsecond');
    expect(await host.inGuest('desk', 'cat /sys/block/vdb/size')).toBe(String(300 * 2048));
    for (const line of (await host.inGuest('desk', identity)).split('\n'))
      expect(mastersIdentity).not.toContain(line);
    const tpm = (name: string) => readFileSync(join(host.data, 'vms', name, 'data/tpm2-00.permall'));
    expect(tpm('desk').equals(tpm('master'))).toBe(false);
    expect(existsSync(join(host.data, 'images/room/1/tpm2-00.permall'))).toBe(false);
    expect(statSync(join(host.data, 'images/room/1/disk-0.qcow2')).mode & 0o222).toBe(0);
    expect(statSync(join(host.data, 'images')).mode & 0o077).toBe(0);
  },
);

test('an image says what is wrong with its master', async () => {
  const { alice } = await startHost([await bareVm('bare'), vmImage('a', 'bare'), vmImage('b', 'absent')]);
  expect((await waitForImage(alice, 'a', ({ problem }) => problem)).problem).toBe('bare has no hard disk.');
  expect(await alice.call('POST', 'api/images/b/versions', {})).toMatchObject({
    status: 409,
    body: { detail: 'There is no VM absent.' },
  });
});
