import { diskVm, publish, vmImage, waitForImage } from '../support/checkpoints.ts';
import { bareVm, disk, poolFrom } from '../support/manifests.ts';
import { until } from '../support/processes.ts';
import { checkPage } from './check-page.ts';
import { button, expect, signIn, test, tile } from './fixtures.ts';

test('a teacher publishes, sees why a version failed, rolls back and renews a member', async ({
  page,
  startHost,
}) => {
  const pool = await poolFrom(await bareVm('', { vm: { disks: [{ ...disk(), image: 'room' }] } }), 'lab', {
    size: 1,
  });
  const blank = await bareVm('blank', { vm: { disks: [disk()] } });
  const host = await startHost([
    await diskVm('master'),
    blank,
    vmImage('room', 'master'),
    vmImage('empty', 'blank'),
    pool,
  ]);
  const [alice, bob] = [await host.signIn('alice'), await host.signIn('bob')];
  expect((await bob.must('GET', 'api/session')).hasImages).toBe(false);
  await signIn(page, host.url, 'alice');
  await page.getByRole('link', { name: 'Images' }).click();
  const room = tile(page, 'room');
  const version = (number: number) => room.getByRole('listitem', { name: `Version ${number}` });
  await button(room, 'Publish').click();
  await page.getByLabel('What has changed?').fill('<img src=x> und GIMP');
  await page.keyboard.press('Enter');
  await expect(room.getByRole('progressbar')).toBeVisible();
  await expect(version(1)).toContainText(/<img src=x> und GIMP.*alice.*MiB.*Current/);

  await Promise.all([publish(alice, 'room'), publish(alice, 'empty')]);
  await expect(tile(page, 'empty')).toContainText('The firmware found nothing to boot');
  await expect(tile(page, 'empty').getByRole('img', { name: /screen/ })).toHaveJSProperty(
    'naturalWidth',
    720,
  );
  await bob.must('PUT', 'api/pools/lab/assignment');
  await expect(version(2)).toContainText('1 VM, 1 running');
  await button(version(1), 'Roll back').click();
  await expect(version(1)).toContainText('Current');
  const member = room.getByRole('listitem', { name: 'lab-001' });
  await expect(member).toContainText('Version 2 · held by bob');
  await expect(button(member, 'Renew')).toBeDisabled();
  await checkPage(page, 'images');

  await bob.must('DELETE', 'api/pools/lab/assignment');
  await button(member, 'Renew').click();
  await expect(page.getByRole('alertdialog')).toContainText('All files on the disks of lab-001 are deleted');
  await button(page.getByRole('alertdialog'), 'Renew').click();
  await waitForImage(alice, 'room', ({ behind }) => behind.length === 0);
  await expect(version(2)).toContainText('0 VMs');
});

test('someone takes a restore point from the tile, and goes back after being told what is lost', async ({
  page,
  startHost,
}) => {
  const host = await startHost([
    await bareVm('desk', { restorePoints: { keep: 2 }, vm: { disks: [disk()], state: 'Running' } }),
  ]);
  await signIn(page, host.url, 'alice');
  await expect(tile(page, 'desk')).toContainText('Running');
  await page.screenshot({ path: test.info().outputPath('tile.png') });
  await button(tile(page, 'desk'), 'Restore points').click();
  const [list, question] = [page.getByRole('dialog'), page.getByRole('alertdialog')];
  for (const count of [1, 2]) {
    await button(list, 'Take one now').click();
    await expect(list.getByRole('listitem')).toHaveCount(count);
  }
  await checkPage(page, 'restore-points');
  await button(list, 'Take one now').click();
  await expect(question).toContainText('Replace the oldest restore point?');
  await button(question, 'Cancel').click();

  const pid = await host.qemuPid('desk');
  await button(list, 'Go back').last().click();
  await expect(question).toContainText(/since .*\d:\d\d:\d\d.* is lost.*unsaved work is lost too/);
  await button(question, 'Go back').click();
  await expect(list).toContainText('The files are as they were then.');
  await until('the VM has restarted', async () => ![pid, undefined].includes(await host.qemuPid('desk')));
  await button(list, 'Delete').first().click();
  await button(question, 'Delete').click();
  await expect(list.getByRole('listitem')).toHaveCount(1);
  await expect(button(list, 'Take one now')).toBeFocused();
});
