/** The ways to leave a desktop. The tiny guest runs the same login agent as a real desktop, and boots in seconds. */
import { checkPage } from '../e2e/check-page.ts';
import { alert, button, expect, signIn, test, tile } from '../e2e/fixtures.ts';
import { connected, screen, typeLine } from '../e2e/screen.ts';
import { bareVm, guestVm, poolFrom } from '../support/manifests.ts';
import { openScreen } from '../support/screen.ts';

const config = { console: { openIn: 'browser' } };
const shutDown = '(sleep 1; poweroff) &';
/** A guest that switches itself off within ten seconds of its start has failed. */
const shutDownOnceStarted = `until [ $(cut -d. -f1 /proc/uptime) -gt 10 ]; do sleep 1; done; ${shutDown}`;

test('Log Out and Shut Down end as they are meant, and the page offers the way back', async ({
  page,
  startHost,
}) => {
  const permissions = [{ user: 'alice', may: ['accessConsole'] }];
  const spec = { permissions, display: { loggedInUser: 'alice' }, vm: { state: 'Running' } };
  const vm = await guestVm('desk', spec);
  const host = await startHost([vm], config);
  const alice = await host.signIn('alice');
  await signIn(page, host.url, 'alice');
  await button(tile(page, 'desk'), 'Open desktop').click();
  await connected(page);
  await page.keyboard.press('Control+v');
  await expect(alert(page, 'need spice-vdagent')).toBeVisible();
  await expect(button(page, 'Send files')).toBeDisabled();
  await page.keyboard.press('Enter');
  await page.keyboard.press('Control+c');

  await typeLine(page, 'exit');
  await expect(alert(page, 'You have logged out')).toBeVisible();
  await checkPage(page, 'logged-out');
  await host.restart();
  await alice.waitForVm('desk', { leftBy: 'logout', loggedInUser: null, consoleConnected: false });
  await button(page, 'Log in again').click();
  await alice.waitForVm('desk', { leftBy: null, loggedInUser: 'alice', consoleConnected: true });

  await host.inGuest('desk', shutDown);
  await expect(alert(page, 'You have shut the desktop down')).toBeVisible();
  await alice.waitForVm('desk', { state: 'stopped', leftBy: 'shutdown' });
  // An administrator's edit leaves the way back open.
  host.apply({ ...vm, spec: { ...vm.spec, description: 'Edited' } });
  await alice.waitForVm('desk', { description: 'Edited', state: 'stopped', leftBy: 'shutdown' });
  await button(page, 'Show my desktops').click();
  await expect(tile(page, 'desk')).toContainText('shut down from its own menu');
  await checkPage(page, 'shut-down');
  await page.goto(`${host.url}?console=desk`);
  await button(page, 'Start it again').click();
  await connected(page);
  expect(await alice.vm('desk')).toMatchObject({
    leftBy: null,
    actions: { start: { code: 'not-permitted' } },
  });
});

test('with releaseOnLogout, Shut Down hands the VM on too, and Hand back says what is deleted', async ({
  page,
  startHost,
}) => {
  const spec = { size: 1, loginOnAssignment: true, releaseOnLogout: true, wipeOnRelease: true };
  const caption = { displayName: 'Raum <b>12</b>', description: 'For drawing.' };
  const host = await startHost(
    [await poolFrom(await guestVm('any'), 'lab', { ...spec, ...caption })],
    config,
  );
  const room = tile(page, caption.displayName);
  await signIn(page, host.url, 'alice');
  await expect(room).toContainText(caption.description);
  await button(room, 'Open desktop').click();
  await connected(page);
  await host.inGuest('lab-001', shutDownOnceStarted);
  await expect(alert(page, 'has gone back to the pool, and is being erased')).toBeVisible();
  await expect.poll(() => host.stored('vm', 'lab-001').status.assignment).toEqual({});

  await button(page, 'Open a new desktop').click();
  await connected(page);
  await button(page, 'Back to the desktops').click();
  await expect(room).not.toContainText('lab-001');
  await button(room, 'Hand back').click();
  await expect(page.getByRole('alertdialog')).toContainText('is deleted for good');
  await checkPage(page, 'hand-back-with-wipe');
});

test("a teacher's Log Out or Shut Down leaves the VM with its holder", async ({ page, startHost }) => {
  const spec = { size: 1, loginOnAssignment: true, releaseOnLogout: true, wipeOnRelease: true };
  const pool = await poolFrom(await guestVm('any'), 'lab', spec);
  pool.spec.template.permissions = [{ role: 'admin', may: ['*'] }];
  const host = await startHost([pool], config);
  const [alice, teacher] = [await host.signIn('alice'), await host.signIn('admin')];
  await signIn(page, host.url, 'alice');
  await button(tile(page, 'lab'), 'Open desktop').click();
  await connected(page);
  const takeOver = () => openScreen(teacher, 'lab-001');
  const { ended } = await takeOver();
  await host.inGuest('lab-001', 'kill -KILL $(grep -ls "^Uid:.1100" /proc/*/status | cut -d/ -f3)');
  expect(await ended).toEqual({ code: 4000, reason: 'logout' });
  await alice.waitForVm('lab-001', { leftBy: 'logout' });

  // The teacher does not wait for the shutdown to end.
  (await takeOver()).socket.close();
  await alice.waitForVm('lab-001', { loggedInUser: 'alice', consoleConnected: false });
  await host.inGuest('lab-001', shutDownOnceStarted);
  await alice.waitForVm('lab-001', { state: 'stopped', leftBy: 'shutdown' });
  expect(host.stored('vm', 'lab-001').status).toMatchObject({
    assignment: { user: 'alice' },
    left: { user: 'admin' },
  });
});

test('an untouched console warns, stays when asked to, and then closes', async ({ page, startHost }) => {
  const host = await startHost([await bareVm('desk', { untouchedTimeout: 'PT12S' })], config);
  const alice = await host.signIn('alice');
  await signIn(page, host.url, 'alice');
  await button(tile(page, 'desk'), 'Open desktop').click();
  await connected(page);
  // Without the answers, the portal would close the console during the second warning.
  for (const answer of [
    () => button(page, 'I am still here').click(),
    () => screen(page).hover(),
    () => page.keyboard.press('a'),
  ]) {
    await expect(alert(page, 'Are you still there?')).toBeVisible();
    await answer();
    await expect(page.getByRole('alert')).toBeHidden({ timeout: 5000 });
  }
  await expect(alert(page, 'nobody had touched it')).toBeVisible();
  await alice.waitForVm('desk', { consoleConnected: false, state: 'running' });
});

test("a VM's details can be linked to, reloaded and left with Back", async ({ page, startHost }) => {
  const host = await startHost([await bareVm('desk', { displayName: 'Reception' })]);
  await signIn(page, `${host.url}?view=fleet&q=recep`, 'admin');
  await button(page, 'desk').click();
  await page.reload();
  await expect(page.getByRole('dialog', { name: 'desk' })).toContainText('Reception');
  await page.goBack();
  await expect(page.getByRole('dialog')).toBeHidden();
  await expect(page).toHaveURL(/view=fleet&q=recep$/);
  await page.goto(`${host.url}?view=fleet&vm=gone`);
  await expect(alert(page, 'There is no VM gone.')).toBeVisible();
  expect((await (await host.signIn('admin')).call('PUT', 'api/vms/desk/agent-cd')).status).toBe(403);
});
