import { hash, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  copyCommand,
  desktopImage,
  desktopVm,
  inSession,
  leaveSession,
  pasteCommand,
} from '../../support/desktop.ts';
import { openScreen, openSideChannel, putFile } from '../../support/screen.ts';
import { install, signIn } from '../support/installation.ts';
import { inGuest } from '../support/vms.ts';
import { fileDisk, folderVolume, imageRepository } from '../support/volumes.ts';

test(
  'a desktop in a pod shares its clipboard, files, size and sound, and reports a Log Out',
  { timeout: 900_000 },
  async () => {
    const installation = await install();
    await imageRepository(installation, { 'desktop.qcow2': desktopImage() });
    await folderVolume(installation, 'desk-system-disk', '16Gi');
    const disks = [{ ...fileDisk('16Gi'), baseImage: 'desktop.qcow2' }];
    const spec = { display: { loggedInUser: 'alice' }, vm: { state: 'Running', disks } };
    const vm = await installation.addVm(await desktopVm('desk', spec));
    const [replica] = await installation.deploy();
    const alice = await signIn(replica);
    const run = (command: string) => inGuest(vm, inSession('alice', command));
    await alice.waitForVm('desk', { loggedInUser: 'alice' }, 400_000);
    expect(await putFile(alice, 'desk', 'early.bin', randomBytes(3e6))).toEqual({
      status: 409,
      code: 'no-console',
    });
    const { ended } = await openScreen(alice, 'desk');
    const side = await openSideChannel(alice, 'desk');
    await side.next({ agent: true }, 300_000);

    side.send({ type: 'paste', text: 'Grüße → 世界' });
    await side.next({ type: 'pasted' });
    expect(await run(pasteCommand)).toBe('Grüße → 世界');
    await run(copyCommand('zurück ✓'));
    await side.next({ text: 'zurück ✓' });

    const content = randomBytes(3e6);
    expect(await putFile(alice, 'desk', encodeURIComponent('Aufsatz ü.txt'), content)).toEqual({
      status: 204,
    });
    expect(await run('sha256sum */"Aufsatz ü.txt"')).toContain(hash('sha256', content));

    side.send({ type: 'resize', width: 1104, height: 700, scale: 1 });
    await expect.poll(() => run('xrandr --current'), { timeout: 120_000 }).toContain('current 1104 x 700');
    side.send({ type: 'sound', codec: 'opus' });
    await run('pactl load-module module-sine');
    await side.next({ type: 'sound', codec: 'opus', rate: 48_000 });

    await alice.must('PUT', 'api/vms/desk/agent-cd');
    await expect.poll(() => inGuest(vm, 'ls /dev/disk/by-label'), { timeout: 120_000 }).toContain('HOTDESK');

    await leaveSession(run, 'logout');
    expect(await ended).toEqual({ code: 4000, reason: 'logout' });
    await alice.waitForVm('desk', { leftBy: 'logout' });
  },
);
