import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { button, enterPassword, expect, test, tile } from '../e2e/fixtures.ts';
import { connected } from '../e2e/screen.ts';
import { guestImage } from '../support/manifests.ts';
import { hotdesk, launch, stopProcess, until } from '../support/processes.ts';

let folder: string;
test.beforeEach(() => void (folder = mkdtempSync('/var/tmp/hotdesk-')));
test.afterEach(() => rmSync(folder, { recursive: true }));

test('a build that is interrupted, or fails, leaves nothing behind', async () => {
  const build = (...options: string[]) =>
    launch(...hotdesk('build-image', join(folder, 'a b.qcow2'), ...options), { TMPDIR: folder });
  const first = build();
  await until('the build runs', () => first.output.includes('installing the base system'));
  const second = build();
  await expect.poll(() => second.output).toContain('is already being built');
  await stopProcess(first.child, 'SIGINT');
  expect([first.child.exitCode, readdirSync(folder)]).toEqual([1, []]);

  const failing = build('--package', 'no-such-package');
  await expect.poll(() => failing.child.exitCode).toBe(1);
  expect(failing.output).toMatch(/not built.\nUnable to locate package no-such-package\n$/);
  expect(readdirSync(folder)).toEqual([]);
});

for (const isBuildable of [true, false]) {
  const title = isBuildable
    ? 'shows its desktop being built'
    : 'says why it has no desktop, and offers the tiny guest';
  test(`the demo ${title}`, async ({ page }, info) => {
    // An empty cache, but for the tiny guest.
    const cache = join(folder, 'hotdesk');
    mkdirSync(cache);
    symlinkSync(guestImage(), join(cache, basename(guestImage())));
    const env = { XDG_CACHE_HOME: folder, TMPDIR: isBuildable ? folder : join(folder, 'missing') };
    const demo = launch(...hotdesk('demo', '--port', '0', '--data', join(folder, 'data')), env);
    try {
      await page.goto(await until('the demo is ready', () => /http:\S+/.exec(demo.output)?.[0]));
      await page.getByRole('link', { name: 'Sign in with Demo sign-on' }).click();
      await page.waitForURL(/interaction/);
      await enterPassword(page, 'alice');
      const shown = tile(page, isBuildable ? 'A Debian desktop' : 'A tiny guest instead');
      await expect(shown).toContainText(
        isBuildable ? /being built.*\d% done, installing/ : /could not be built.*missing/,
      );
      await expect(tile(page, 'A Debian desktop')).toBeVisible({ visible: isBuildable });
      await page.screenshot({ path: info.outputPath('tiles.png') });
      await button(shown, 'Open desktop').click();
      if (isBuildable) await expect(shown.getByText('starts as soon as its image is built')).toBeInViewport();
      else await connected(page);
    } finally {
      await stopProcess(demo.child, 'SIGINT');
    }
    expect([readdirSync(folder).sort(), readdirSync(cache).length]).toEqual([['data', 'hotdesk'], 1]);
  });
}
