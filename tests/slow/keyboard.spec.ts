import type { Locator, Page } from '@playwright/test';
import { bareVm, vmPool } from '../support/manifests.ts';
import { button, expect, nextDownload, test, tile } from '../e2e/fixtures.ts';
import { screen } from '../e2e/screen.ts';

/** Presses Tab or Shift+Tab until the target has the focus, and fails if the target is not a tab stop. */
async function tabTo(target: Locator) {
  for (let presses = 0; presses < 60; presses++) {
    const key = await target.evaluate((element) => {
      const focused = document.activeElement!;
      if (element === focused) return undefined;
      const behind = focused.compareDocumentPosition(element) & Node.DOCUMENT_POSITION_PRECEDING;
      return behind ? 'Shift+Tab' : 'Tab';
    });
    if (!key) return;
    await target.page().keyboard.press(key);
  }
  throw new Error(`Tab does not lead to ${target}`);
}

async function activate(target: Locator, key = 'Enter') {
  await tabTo(target);
  await target.page().keyboard.press(key);
}

async function confirm(page: Page, label: string) {
  const dialog = page.getByRole('alertdialog');
  await expect(button(dialog, 'Cancel')).toBeFocused();
  await activate(button(dialog, label));
}

/** Expects the text in a live region, which a screen reader reads out when it changes. */
const expectAnnounced = (page: Page, text: string) =>
  expect(page.locator('[aria-live=polite], [role=status]').filter({ hasText: text })).toBeAttached();

test('every flow works by keyboard alone, keeps the focus, and is announced', async ({ page, startHost }) => {
  const permissions = [{ role: 'admin', may: ['*'] }];
  const host = await startHost(
    [
      await bareVm('desk', { permissions, vm: { maximumCpus: 2, currentCpus: 1 } }),
      await bareVm('lab-1', { permissions, pools: ['lab'] }),
      vmPool('lab', { retention: 'PT1H' }),
    ],
    { syncPreviewsFor: [] },
  );
  const { keyboard } = page;
  const [desk, lab] = [tile(page, 'desk'), tile(page, 'lab')];
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));

  await test.step('sign in, read the help and add tiles', async () => {
    await page.goto(host.url);
    await tabTo(page.getByLabel('User name'));
    await keyboard.type('admin');
    await keyboard.press('Tab');
    await keyboard.type('admin\n');
    await expect(page.getByRole('heading', { name: 'Your desktops' })).toBeFocused();
    expect(requests.join(), 'only the language in use is loaded').not.toContain('german');
    await activate(button(page, 'Help'));
    await activate(page.getByRole('radio', { checked: true }).first(), 'ArrowDown');
    await expect(page.getByRole('radio', { name: 'Phone or tablet' })).toBeChecked();
    await keyboard.press('Escape');
    await expect(button(page, 'Help')).toBeFocused();
    for (const name of ['desk', 'lab']) {
      await activate(button(page, 'Add desktop'));
      await activate(button(page, `Add ${name}`));
      await expectAnnounced(page, `Added: ${name}`);
      await expect(button(page, 'Add desktop')).toBeFocused();
    }
  });

  await test.step('into the console and out, then stop', async () => {
    await activate(button(desk, 'Open in the browser'));
    await expect(screen(page)).toBeFocused();
    await keyboard.press('Control+Alt');
    await tabTo(button(page, 'Send Ctrl-Alt-Del'));
    await activate(button(page, 'Back to the desktops'));
    await expect(button(desk, 'Open desktop')).toBeFocused();
    await activate(button(desk, 'Stop'));
    await confirm(page, 'Stop');
    await expectAnnounced(page, 'desk: Stopped');
    await expect(button(desk, 'Stop')).toBeFocused();
    await activate(button(desk, 'Remove tile'));
    await expectAnnounced(page, 'Removed: desk');
  });

  await test.step('ask a pool, and hand back', async () => {
    await Promise.all([nextDownload(page), activate(button(lab, 'Open in the viewer'))]);
    await expectAnnounced(page, 'Open the downloaded lab-1.vv');
    await activate(button(lab, 'Hand back'));
    await confirm(page, 'Hand back');
    await expectAnnounced(page, 'lab-1 has gone back to the pool');
    await expect(button(lab, 'Open desktop')).toBeFocused();
  });

  await test.step('the fleet', async () => {
    await activate(page.getByRole('link', { name: 'Fleet' }));
    await tabTo(page.getByLabel('Filter'));
    await keyboard.type('desk');
    await expectAnnounced(page, '1 of 2');
    await activate(page.getByLabel('Select desk'), 'Space');
    await expectAnnounced(page, '1 selected');
    await activate(button(page, 'Start selected'));
    await confirm(page, 'Start');
    await expectAnnounced(page, 'Start: 1 accepted');
    await expectAnnounced(page, 'desk: Running');
    await activate(button(page, 'desk'));
    await activate(page.getByLabel('CPUs (at most 2)'), 'ArrowUp');
    await keyboard.press('Enter');
    await expectAnnounced(page, 'The change is saved');
    await keyboard.press('Escape');
    await expect(button(page, 'desk')).toBeFocused();

    await (await host.signIn('bob')).must('PUT', 'api/pools/lab/assignment');
    await activate(button(lab, 'End assignment'));
    await confirm(page, 'End assignment');
    await expect(lab).toContainText('Nobody holds a VM');
    await expect(lab.getByRole('heading', { name: 'lab' })).toBeFocused();
  });

  await activate(button(page, 'Account'));
  await activate(button(page, 'Sign out'));
  await expect(page.getByRole('heading', { name: 'Welcome to Hotdesk' })).toBeFocused();
});
