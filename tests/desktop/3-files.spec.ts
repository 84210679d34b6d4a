import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync, truncateSync } from 'node:fs';
import { request } from 'node:http';
import { alert, button, expect } from '../e2e/fixtures.ts';
import { drawn, pixels, screen, sun } from '../e2e/screen.ts';
import { copyCommand } from '../support/desktop.ts';
import { openScreen, openSideChannel, putFile } from '../support/screen.ts';
import { member, openDesktop, sessionOf, test } from './fixtures.ts';

test('files keep their names and bytes, never replace another, and can be cancelled', async ({
  page,
  classroom,
}, info) => {
  const run = sessionOf(classroom, 'bob');
  await openDesktop(page, classroom.url, 'bob');
  const picker = page.locator('input[type=file]');
  const large = randomBytes(3e6);
  const files = { ' a;b=$(id) #%41.txt': 'odd', empty: '', 'data.json': '{not json', 'large.bin': large };
  await picker.setInputFiles(
    Object.entries(files).map(([name, bytes]) => ({
      name,
      mimeType: 'application/json',
      buffer: Buffer.from(bytes),
    })),
  );
  await expect(alert(page, '4 files have arrived')).toBeVisible();
  const sums = (await run('cd Desktop; sha256sum *')).split('\n');
  expect(sums.sort()).toEqual(
    Object.entries(files)
      .map(([name, bytes]) => `${hash('sha256', bytes)}  ${name}`)
      .sort(),
  );

  const bob = await classroom.signIn('bob');
  expect(await putFile(bob, member, 'data.json', '{second', { 'content-type': 'application/json' })).toEqual({
    status: 204,
  });
  expect(await run('cat Desktop/data.json; echo; cat Desktop/data?*.json')).toBe('{not json\n{second');

  const film = info.outputPath('film.mkv');
  writeFileSync(film, '');
  truncateSync(film, 2 ** 31);
  await picker.setInputFiles(film);
  await expect
    .poll(() => page.getByRole('progressbar').evaluate((bar: HTMLProgressElement) => bar.value))
    .toBeGreaterThan(0);
  await expect.poll(() => run('ls Desktop')).toContain('film.mkv');
  await button(page, 'Cancel').click();
  await expect.poll(() => run('ls Desktop')).not.toContain('film.mkv');

  // The console is opened elsewhere in the middle of a transfer.
  await picker.setInputFiles(film);
  await expect.poll(() => run('ls Desktop')).toContain('film.mkv');
  const elsewhere = await openScreen(bob, member);
  await expect(page.getByText('before all the files had arrived')).toBeVisible();
  await expect.poll(() => run('ls Desktop')).not.toContain('film.mkv');
  const together = ['one', 'two', 'three'].map((name) => putFile(bob, member, `${name}.part`, name));
  expect(await Promise.all(together)).toEqual([{ status: 204 }, { status: 204 }, { status: 204 }]);
  expect(await run('cat Desktop/*.part')).toBe('onethreetwo');
  elsewhere.socket.close();
  await button(page, 'Dismiss').click();
  await button(page, 'Reconnect').click();
  await expect(button(page, 'Send files')).toBeEnabled();

  truncateSync(film, 2 ** 32 + 1);
  await picker.setInputFiles(film);
  await expect(alert(page, 'at most 4 GiB')).toBeVisible();
  truncateSync(film, 0);

  // The sender is told of a refusal while it is still sending.
  await run('chmod 500 Desktop');
  const url = new URL(`api/vms/${member}/files/refused.bin`, classroom.url);
  const upload = request(url, {
    method: 'PUT',
    headers: { cookie: bob.cookieFor(url), 'content-length': 1e9 },
  });
  upload.on('error', () => {}).write(large);
  expect((await once(upload, 'response'))[0].statusCode).toBe(409);
  upload.destroy();
  await run('chmod 700 Desktop');
});

test('a desktop that has blanked its screen wakes when it is opened', async ({ page, classroom }) => {
  await openDesktop(page, classroom.url, 'bob');
  await sessionOf(classroom, 'bob')('xset s blank s activate');
  await expect.poll(() => pixels(screen(page), sun)).toBe(0);
  await page.reload();
  await drawn(page, 120_000);
});

test('the clipboard takes 1 MiB, and a guest that gives it up stays reachable', async ({
  page,
  classroom,
}) => {
  const run = sessionOf(classroom, 'bob');
  await openDesktop(page, classroom.url, 'bob');
  await page.close();
  const bob = await classroom.signIn('bob');
  const { socket } = await openScreen(bob, member);
  const side = await openSideChannel(bob, member);
  await side.next({ agent: true });
  const copyBytes = (count: number) =>
    run(`head -c ${count} /dev/zero | tr "\\0" x | setsid -f xclip -selection clipboard >/dev/null 2>&1`);
  await copyBytes(2 ** 20);
  await side.next({ text: 'x'.repeat(2 ** 20) });
  await copyBytes(2 ** 20 + 1);
  await side.next({ isTooLong: true });
  await run('pkill xclip');
  await run(copyCommand('after a release'));
  await side.next({ text: 'after a release' });
  socket.close();
  await side.ended;
});
