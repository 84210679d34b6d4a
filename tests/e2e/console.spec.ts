import type { Page, Route } from '@playwright/test';
import { bareVm, guestVm } from '../support/manifests.ts';
import { startNginx } from '../support/nginx.ts';
import { freePort } from '../support/processes.ts';
import { button, expect, nextDownload, signIn, test, tile } from './fixtures.ts';
import { loadKeymap } from './guest-keymap.ts';
import { connected, paintRed, pixels, preview, red, screen, sendText, typeLine } from './screen.ts';

const shared = { permissions: [{ role: 'user', may: ['*'] }] };

async function openInBrowser(page: Page) {
  await button(tile(page, 'desk'), 'Open in the browser').click();
  await connected(page);
}

function recordSocketUrls(page: Page) {
  const urls: string[] = [];
  page.on('websocket', (socket) => socket.url().includes('/screen') && urls.push(socket.url()));
  return urls;
}

/** Returns a function that gives the last left click's position, as fractions of the guest's screen. */
function watchClicks(page: Page) {
  let at = [NaN, NaN];
  page.on('websocket', (socket) =>
    socket.on('framesent', ({ payload }) => {
      const message = Buffer.from(payload);
      if (message[0] === 5 && message[1] === 1) at = [message.readUInt16BE(2), message.readUInt16BE(4)];
    }),
  );
  return () =>
    screen(page).evaluate((canvas: HTMLCanvasElement, [x, y]) => [x / canvas.width, y / canvas.height], at);
}

const middle = [expect.closeTo(0.5), expect.closeTo(0.5)];

test.describe('with a keyboard and a touch screen', () => {
  test.use({ hasTouch: true });

  test('a person types, pastes and taps text into a guest, whatever its layout', async ({
    page,
    startHost,
  }) => {
    const host = await startHost([await guestVm('desk')]);
    const inGuest = (command: string) => host.inGuest('desk', command);
    const written = (file: string) => expect.poll(() => inGuest(`cat /home/guest/${file}`));
    const lastClick = watchClicks(page);
    await signIn(page, host.url, 'alice');
    // With touch as its main pointer, this browser counts as a tablet.
    await button(tile(page, 'desk'), 'Open desktop').click();
    await connected(page);
    await expect.poll(() => inGuest('cat /run/screen/session')).toMatch(/^\d+/);

    await expect(button(page, 'Send files')).toHaveAccessibleDescription(/need spice-vdagent/);

    expect(await pixels(screen(page), red)).toBeLessThan(20_000);
    await typeLine(page, paintRed);
    await expect.poll(() => pixels(screen(page), red)).toBeGreaterThan(50_000);

    await page.keyboard.press('Control+Alt');
    await expect(button(page, 'Back to the desktops')).toBeFocused();

    const signs = 'azqwymAZQWYM09 !"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~';
    async function paste(file: string, layout: string, text: string) {
      await sendText(page, `head -1 >${file}\n${text}\n`, layout);
      await written(file).toBe(text);
    }
    await screen(page).press('CapsLock');
    await paste('us', 'English (US)', signs);
    await inGuest(loadKeymap('fr'));
    await paste('fr', 'French', `${signs}éèçàùêë`);
    await inGuest(loadKeymap('en-gb'));
    await paste('gb', 'English (UK)', `${signs}£`);
    await inGuest(loadKeymap('de'));
    await paste('de', 'German', `${signs}äöüÄÖÜß§°éà`);

    // Real keys go by their position: these are z, ö and ä on a German keyboard.
    await sendText(page, 'cat >keys\n', 'German');
    await expect.poll(() => inGuest('ls /home/guest')).toContain('keys');
    for (const key of ['KeyY', 'Semicolon', 'Quote', 'Enter']) await page.keyboard.press(key);
    await written('keys').toBe('zöä');

    await button(page, 'On-screen keyboard').tap();
    await screen(page).tap();
    await expect.poll(lastClick).toEqual(middle);
    await expect(page.getByLabel('Type into the desktop')).toBeFocused();
    await page.keyboard.insertText('Grüsy');
    await page.keyboard.press('Backspace');
    await page.keyboard.insertText('se☃\n');
    await written('keys').toBe('zöä\nGrüsse');
    await expect(page.getByRole('alert')).toContainText('☃');
    await button(page, 'Ctrl').tap();
    await page.keyboard.insertText('d');
    await page.keyboard.insertText('echo 1 >z\n');
    await written('z').toBe('1');

    await button(page, 'Send text').click();
    await page.getByRole('textbox', { name: 'Text' }).fill('naïve 日本');
    await expect(page.getByRole('dialog').getByRole('alert')).toHaveText(/: ï 日 本\s*$/);
    await page.keyboard.press('Escape');

    await button(page, 'Send Ctrl-Alt-Del').click();
    await expect.poll(() => pixels(screen(page), red), 'the guest reboots').toBeLessThan(20_000);
  });
});

test('the main button keeps the way that was chosen last, and noVNC loads only when used', async ({
  page,
  startHost,
}) => {
  const host = await startHost([await bareVm('desk')]);
  const lastClick = watchClicks(page);
  const loaded: string[] = [];
  page.on('request', (request) => loaded.push(request.url()));
  await signIn(page, host.url, 'alice');
  const desk = tile(page, 'desk');
  await Promise.all([nextDownload(page), button(desk, 'Open desktop').click()]);
  expect(loaded.join()).not.toContain('console-page');
  await openInBrowser(page);
  expect(loaded.join()).toContain('console-page');

  const isScaled = () =>
    screen(page).evaluate((canvas: HTMLCanvasElement) => canvas.clientWidth !== canvas.width);
  await expect.poll(isScaled).toBe(true);
  await screen(page).click();
  await expect.poll(lastClick).toEqual(middle);
  await button(page, 'Show at actual size').click();
  await expect.poll(isScaled).toBe(false);
  await button(page, 'Full screen').click();
  await expect(page.locator(':root:fullscreen')).toBeAttached();
  await page.keyboard.press('Control+Alt');
  await page.keyboard.press('Enter');
  await expect(desk).toContainText('Nobody connected');
  await expect(page.locator(':root:fullscreen')).toHaveCount(0);

  await page.reload();
  await button(desk, 'Open desktop').click();
  await connected(page);
  await page.goBack();
  await Promise.all([nextDownload(page), button(desk, 'Open in the viewer').click()]);
  await page.reload();
  await Promise.all([nextDownload(page), button(desk, 'Open desktop').click()]);
});

test('neither a link nor a reload takes a console unasked, and whoever loses it is told', async ({
  page: alice,
  browser,
  startHost,
}) => {
  const vm = await bareVm('desk', shared);
  const host = await startHost([vm]);
  const sockets = recordSocketUrls(alice);
  await signIn(alice, host.url, 'alice');
  await openInBrowser(alice);

  const bob = await browser.newPage();
  await signIn(bob, host.url, 'bob');
  await expect(tile(bob, 'desk')).toContainText('In use by alice');
  await expect(tile(bob, 'desk').locator('canvas')).toHaveCount(0);
  await bob.goto(alice.url());
  await expect(bob.getByRole('alertdialog')).toContainText('alice is using');
  await connected(alice);
  await button(bob, 'Take over').click();
  await connected(bob);
  await expect(alice.getByRole('alert')).toContainText('opened somewhere else');
  expect(sockets).toHaveLength(1);

  await button(alice, 'Back to the desktops').click();
  await button(tile(alice, 'desk'), 'Open desktop').click();
  await button(alice, 'Take over').click();
  await connected(alice);
  await bob.reload();
  await expect(bob.getByRole('alertdialog')).toContainText('alice is using');
  await connected(alice);
  await bob.goto(`${host.url}?console=nothing`);
  await expect(bob.getByRole('alert')).toContainText('no longer exists');
  await bob.close();

  host.apply({ ...vm, spec: { ...vm.spec, permissions: [] } });
  await expect(alice.getByRole('alert')).toContainText('You no longer have access');
});

test('a confirmed take-over does not survive a step in the history', async ({
  page: alice,
  browser,
  startHost,
}) => {
  const host = await startHost([await bareVm('desk', shared)]);
  await signIn(alice, host.url, 'alice');
  await openInBrowser(alice);

  // While the console's script is held back, no connection can use the confirmation up.
  const bob = await browser.newPage();
  const script = new Promise<Route>((resolve) => void bob.route(/console-page.*\.js$/, resolve));
  await signIn(bob, host.url, 'bob');
  await expect(tile(bob, 'desk')).toContainText('In use by alice');
  await button(tile(bob, 'desk'), 'Open in the browser').click();
  await button(bob, 'Take over').click();
  await expect(bob).toHaveURL(`${host.url}?console=desk`);
  await bob.goBack();
  await expect(bob).toHaveURL(host.url);
  await bob.goForward();
  await (await script).continue();
  await expect(bob.getByRole('alertdialog')).toContainText('alice is using');
  await connected(alice);
  await bob.close();
});

test('behind nginx and under a path, a console outlasts the idle timeout and a restart of the portal', async ({
  page,
  startHost,
}) => {
  const port = await freePort();
  const publicUrl = `http://127.0.0.1:${port}/desks/`;
  const host = await startHost([await bareVm('desk')], { publicUrl, console: { heartbeat: 1 } });
  const nginx = await startNginx({ upstream: host.url, port, directives: 'proxy_read_timeout 3s;' });
  try {
    const sockets = recordSocketUrls(page);
    let lastFrame = 0;
    page.on('websocket', (socket) => socket.on('framereceived', () => (lastFrame = Date.now())));
    await signIn(page, publicUrl, 'alice');
    await openInBrowser(page);
    // The firmware's blinking cursor would keep the connection busy.
    const qemu = (await host.qemuPid('desk')) as number;
    process.kill(qemu, 'SIGSTOP');
    await expect
      .poll(() => Date.now() - lastFrame, { intervals: [250] })
      .toBeGreaterThan(4_500)
      .finally(() => process.kill(qemu, 'SIGCONT'));
    await connected(page);
    expect(sockets).toEqual([`ws://127.0.0.1:${port}/desks/api/vms/desk/screen?take=false`]);

    await host.restart('SIGKILL', () => expect(page.getByRole('alert')).toContainText('Reconnecting'));
    await connected(page);
    expect(sockets.length).toBeGreaterThan(1);
    expect(new Set(sockets).size).toBe(1);
  } finally {
    await nginx.close();
  }
});

test('a preview is fetched only while its tile is visible, and goes when the VM stops', async ({
  page,
  startHost,
}) => {
  const running = { vm: { state: 'Running' } };
  const host = await startHost([await bareVm('desk', running), await bareVm('other', running)]);
  const responses: Record<string, number[]> = { desk: [], other: [] };
  page.on('response', (response) => {
    const name = /vms\/(\w+)\/preview/.exec(response.url())?.[1];
    if (name) responses[name].push(response.status());
  });
  await page.setViewportSize({ width: 390, height: 500 });
  await signIn(page, host.url, 'alice');
  await expect(preview(tile(page, 'desk'))).toBeVisible();
  await expect.poll(() => responses.desk, { intervals: [250] }).toContain(304);
  expect(responses.other).toEqual([]);

  const other = tile(page, 'other');
  // Headless Chromium never hides a tab.
  const hideTab = (hidden: boolean) =>
    page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, hidden);
  await hideTab(true);
  await other.scrollIntoViewIfNeeded();
  await (await host.signIn('alice')).stop('desk');
  await expect(tile(page, 'desk')).toContainText('Stopped');
  await expect(tile(page, 'desk').locator('canvas')).toHaveCount(0);
  expect(responses.other).toEqual([]);
  await hideTab(false);
  await expect(preview(other)).toBeVisible();
});
