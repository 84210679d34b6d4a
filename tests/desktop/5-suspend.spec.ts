import { button, expect, tile } from '../e2e/fixtures.ts';
import { connected, pixels, screen, typeLine } from '../e2e/screen.ts';
import { member, openDesktop, openEditor, sessionOf, test } from './fixtures.ts';

test('a suspended desktop comes back with its unsaved text, its agents, the time and its network', async ({
  classroom,
  page,
}, info) => {
  const run = sessionOf(classroom, 'bob');
  await openDesktop(page, classroom.url, 'bob');
  const saved = await openEditor(run, 'essay.txt');
  await page.getByRole('application').locator('canvas').focus();
  await typeLine(page, 'before');
  await expect.poll(() => run('xdotool getactivewindow getwindowname')).toContain('*');
  await classroom.inGuest(member, 'date -s "-1 hour"');
  await button(page, 'Back to the desktops').click();
  await button(tile(page, 'Room 12'), 'Suspend').click();
  await expect(tile(page, 'Room 12')).toContainText('Suspended');

  await button(tile(page, 'Room 12'), 'Open desktop').click();
  await connected(page);
  // The editor's white page shows. It may cover the wallpaper.
  await expect.poll(() => pixels(screen(page), [250, 250, 250])).toBeGreaterThan(100_000);
  await expect(button(page, 'Send files')).toBeEnabled();
  await page.screenshot({ path: info.outputPath('resumed.png') });
  await page.getByRole('application').locator('canvas').focus();
  await typeLine(page, 'after');
  await page.keyboard.press('Control+s');
  await expect.poll(saved).toBe('before\nafter');
  expect(Math.abs(Number(await run('date +%s')) - Date.now() / 1000)).toBeLessThan(30);
  const portal = `timeout 20 bash -c "echo >/dev/tcp/10.0.2.2/${classroom.port}" && echo reached`;
  expect(await run(portal)).toBe('reached');
  await (await classroom.signIn('bob')).must('DELETE', 'api/pools/classroom/assignment');
});
