import { bareVm, vmPool } from '../support/manifests.ts';
import { spiceAccepts } from '../support/viewers.ts';
import { button, expect, nextDownload } from './fixtures.ts';
import {
  bootId,
  handOver,
  lab,
  loggedIn,
  longLivedFiles,
  member,
  open,
  poolOfOneGuest,
  screenshot,
  test,
} from './pool-fixtures.ts';

test('one click leads to a logged-in desktop, which goes to the next in line once it is left', async ({
  startHost,
  visit,
}) => {
  const host = await startHost(await poolOfOneGuest('Stopped', 30), longLivedFiles);
  const [alice, bob] = await Promise.all([visit(host, 'alice'), visit(host, 'bob')]);
  const download = nextDownload(alice);
  await open(alice);
  await expect(lab(alice).locator('[aria-current=step]')).toHaveText('Boot');
  await screenshot(alice, 'booting');
  const file = await download;
  expect(file.name).toBe('lab-1.vv');
  expect(await loggedIn(host)).toEqual(['alice']);
  const boot = await bootId(host);

  await handOver(host, alice, file, bob);
  expect(await bootId(host), 'a confirmed logout needs no restart').toBe(boot);
});

test('a person adds a pool, keeps their place over a reload, moves up, and is told when a VM is theirs', async ({
  startHost,
  visit,
}) => {
  const permissions = [{ role: 'user', may: ['accessConsole', 'stop'] }];
  const host = await startHost([vmPool('lab', { permissions }), await bareVm('lab-1', member)], {
    syncPreviewsFor: [],
  });
  const [alice, bob, carol] = await Promise.all(['alice', 'bob', 'carol'].map((name) => visit(host, name)));
  for (const page of [alice, bob, carol]) {
    await button(page, 'Add desktop').click();
    await button(page, 'Add lab').click();
  }
  await expect(lab(alice)).toContainText('Pool of 1 desktop, 1 free');
  await screenshot(alice, 'free');
  await Promise.all([nextDownload(alice), open(alice)]);
  await expect(lab(alice)).toContainText('Kept for you until');

  await test.step('the pool starts her VM again, though she may not', async () => {
    await button(lab(alice), 'Stop').click();
    await button(alice.getByRole('alertdialog'), 'Stop').click();
    await expect(lab(alice)).toContainText('Stopped');
    await Promise.all([nextDownload(alice), open(alice)]);
  });

  await open(bob);
  await expect(lab(bob)).toContainText('number 1 in line');
  await open(carol);
  await expect(lab(carol)).toContainText('number 2 in line');
  await carol.reload();
  await expect(lab(carol)).toContainText('number 2 in line');
  await button(lab(bob), 'Leave the line').click();
  await expect(lab(bob)).toContainText('All taken');
  await expect(lab(carol)).toContainText('number 1 in line');

  await button(lab(alice), 'Hand back').click();
  await button(alice.getByRole('alertdialog', { name: 'Hand back lab-1?' }), 'Hand back').click();
  await expect(lab(carol).getByRole('status')).toContainText('lab-1 is yours now');
  await screenshot(carol, 'yours');
  const [file] = await Promise.all([nextDownload(carol), open(carol)]);
  expect(await spiceAccepts(file)).toBe(true);
  await button(lab(alice), 'Remove tile').click();
  await expect(lab(alice)).toHaveCount(0);
});
