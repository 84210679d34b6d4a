import { expect, onTestFinished, test } from 'vitest';
import { connected, indigo, paintRed, pixels, red, screen, typeLine } from '../../e2e/screen.ts';
import { freePort } from '../../support/processes.ts';
import { findWork, leaveWork, suspend } from '../../support/suspend.ts';
import { button, expectPage, openPortal, tile } from '../support/browser.ts';
import { install, signIn } from '../support/installation.ts';
import { drain } from '../support/nodes.ts';
import { guestVm, inGuest, qemuPids } from '../support/vms.ts';
import { fileDisk, imageRepository, provisionFolders } from '../support/volumes.ts';

test(
  'a drain moves a desktop in use to the other node, and its memory has a claim that a reset replaces',
  { timeout: 600_000 },
  async () => {
    const console = { openIn: 'browser', gateway: { port: await freePort() } };
    const installation = await install({ runnerMode: 'unprivileged', runnerKvmResource: '', console });
    await installation.enforce('restricted');
    await imageRepository(installation);
    onTestFinished(provisionFolders(installation));
    const vm = { useTpm: true, disks: [fileDisk('16Mi')] };
    const desk = await installation.create('vms', await guestVm('desk', { suspend: true, vm }));
    const replica = await installation.serve();
    const alice = await signIn(replica);
    await alice.start('desk', { booted: true });
    await inGuest(desk, leaveWork);
    const page = await openPortal(replica.url);
    await button(tile(page, 'desk'), 'Open desktop').click();
    await connected(page);
    await expectPage.poll(() => pixels(screen(page), indigo)).toBeGreaterThan(20_000);
    await typeLine(page, paintRed);
    await expectPage.poll(() => pixels(screen(page), red)).toBeGreaterThan(50_000);

    const { nodeName } = (await installation.get('pods', 'desk')).spec;
    const draining = drain(nodeName);
    expect(await draining.ended()).toBe(0);
    expect(draining.output()).not.toContain('disruption budget');
    await installation.waitFor(
      'vms',
      'desk',
      ({ status }) => status.nodeName !== nodeName && status.consoleUser === 'alice',
    );
    await connected(page);
    await expectPage.poll(() => pixels(screen(page), red)).toBeGreaterThan(50_000);
    expect([await inGuest(desk, findWork), qemuPids(desk).length]).toEqual(['unsaved', 1]);

    await suspend(alice, 'desk');
    const disks = desk.spec.vm.disks.slice(0, 1);
    await installation.patch('vms', 'desk', { spec: { vm: { maximumRam: '192Mi', disks } } });
    await alice.start('desk');
    expect(await inGuest(desk, `${findWork}; ls /dev/vda`)).toBe('unsaved\n/dev/vda');
    await installation.waitForCondition('desk', 'RestartNeeded');

    await suspend(alice, 'desk');
    const claim = await installation.get('persistentvolumeclaims', 'desk-saved-memory');
    await alice.must('POST', 'api/vms/desk/reset');
    await installation.waitFor(
      'persistentvolumeclaims',
      'desk-saved-memory',
      ({ metadata }) => metadata.uid !== claim.metadata.uid,
    );
    await alice.start('desk', { booted: true });
    expect(await inGuest(desk, findWork)).toBe('nothing');
    expect(await alice.stop('desk')).toMatchObject({ suspended: false, suspendProblem: null });
    await installation.patch('vms', 'desk', { spec: { suspend: false } });
    await installation.waitUntilGone('persistentvolumeclaims', 'desk-saved-memory');
  },
);
