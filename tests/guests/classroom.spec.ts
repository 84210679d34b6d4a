import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { expect, signIn, test } from '../e2e/fixtures.ts';
import { classroomConfig, classroomManifests, updateAndRollBack } from '../support/classroom.ts';
import { desktopImage, desktopVm, withSsh } from '../support/desktop.ts';

test("the classroom page's steps: publish, add a program, see it on a member, roll back", async ({
  browser,
  page,
  startHost,
}, info) => {
  test.setTimeout(30 * 60_000);
  const host = await startHost([], classroomConfig);
  symlinkSync(desktopImage(withSsh), join(host.vms, 'debian.qcow2'));
  host.write(
    'classroom',
    classroomManifests()
      .map((each) => stringify(each))
      .join('---\n'),
  );
  const student = await browser.newPage();
  await signIn(student, host.url, 'bob');
  await signIn(page, host.url, 'alice');
  await updateAndRollBack({
    teacher: page,
    student,
    inGuest: (vm, command) => host.inGuest(vm, command),
    screenshotPath: (name) => info.outputPath(`${name}.png`),
  });
});

test('a guest with a stored machine id keeps it, and its copy gets another', async ({ startHost }) => {
  const manifest = await desktopVm('desk', { image: desktopImage(withSsh), vm: { powerdownTimeout: 120 } });
  const host = await startHost([manifest]);
  const alice = await host.signIn('alice');
  const boot = async () => {
    await alice.start('desk');
    await alice.waitForVm('desk', { booted: true }, 300_000);
    const journals = 'logger probe; journalctl --sync; journalctl -n1 -o verbose | grep -o "_MACHINE_ID=.*"';
    return (
      await host.inGuest('desk', `cat /etc/machine-id /etc/ssh/ssh_host_ed25519_key.pub; ${journals}`)
    ).split('\n');
  };
  const stop = async () => {
    await alice.must('POST', 'api/vms/desk/stop');
    await alice.waitForVm('desk', { state: 'stopped' }, 180_000);
  };
  const [, key] = await boot();
  const stored = '0123456789abcdef0123456789abcdef';
  await host.inGuest('desk', `umount -l /etc/machine-id; echo ${stored} >/etc/machine-id`);
  await stop();
  expect(await boot()).toEqual([stored, key, `_MACHINE_ID=${stored}`]);
  await stop();
  rmSync(join(host.data, 'vms/desk/data/uuid.txt'));
  const [id, newKey, journalId] = await boot();
  expect([id === stored, newKey === key, journalId]).toEqual([false, false, `_MACHINE_ID=${id}`]);
  expect(await host.inGuest('desk', 'systemctl is-system-running --wait')).toBe('running');
});
