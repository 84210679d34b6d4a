import { guestVm } from '../support/manifests.ts';
import { alert, button, expect, signIn, test, tile } from './fixtures.ts';
import { connected, indigo, paintRed, pixels, red, screen, typeLine } from './screen.ts';

test('a desktop is suspended from its tile, and a click brings its screen back', async ({
  page,
  startHost,
}, info) => {
  const host = await startHost([await guestVm('desk', { suspend: true })], {
    console: { openIn: 'browser' },
  });
  await signIn(page, host.url, 'alice');
  const desk = tile(page, 'desk');
  await button(desk, 'Open desktop').click();
  await connected(page);
  await expect.poll(() => pixels(screen(page), indigo)).toBeGreaterThan(20_000);
  await typeLine(page, paintRed);
  await expect.poll(() => pixels(screen(page), red)).toBeGreaterThan(50_000);
  await button(page, 'Back to the desktops').click();
  await button(desk, 'Suspend').click();
  await expect(desk).toContainText('Suspended');
  await page.screenshot({ path: info.outputPath('suspended.png') });

  await button(desk, 'Open desktop').click();
  await connected(page);
  await expect.poll(() => pixels(screen(page), red)).toBeGreaterThan(50_000);
  await (await host.signIn('alice')).must('POST', 'api/vms/desk/suspend');
  await expect(alert(page, 'This desktop is suspended')).toBeVisible();
  await button(page, 'Back to the desktops').click();
  await button(desk, 'Reset').click();
  await expect(page.getByRole('alertdialog')).toContainText('Discard what is open on desk?');
  await button(page.getByRole('alertdialog'), 'Reset').click();
  await expect(desk).toContainText('Stopped');
});
