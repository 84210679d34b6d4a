import { chromium, type TestInfo } from '@playwright/test';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { alert, button, expect } from '../e2e/fixtures.ts';
import { screen, screenSize } from '../e2e/screen.ts';
import { copyCommand, pasteCommand } from '../support/desktop.ts';
import { startLoudspeaker } from '../support/loudspeaker.ts';
import { launch, stopProcess } from '../support/processes.ts';
import { startX } from '../support/viewers.ts';
import { listen, member, openDesktop, openEditor, playTone, sessionOf, stopTone, test } from './fixtures.ts';

type X = Awaited<ReturnType<typeof startX>>;

/** Everything but loopback goes to a proxy that is not there, so that Firefox reaches no other host. */
const firefoxSettings = {
  'network.proxy.type': 1,
  'network.proxy.socks': '127.0.0.1',
  'network.proxy.socks_port': 9,
  'network.proxy.socks_remote_dns': true,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'browser.aboutwelcome.enabled': false,
  'browser.preonboarding.enabled': false,
  'termsofuse.bypassNotification': true,
  'datareporting.policy.dataSubmissionEnabled': false,
};

/** Each browser runs in a window, so that it gets its keys from an X keyboard with a real layout. */
const browsers: Record<string, (x: X, url: string, info: TestInfo) => Promise<() => Promise<void>>> = {
  async Firefox(x, url) {
    const lines = Object.entries(firefoxSettings).map(
      (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`,
    );
    writeFileSync(join(x.folder, 'user.js'), lines.join(''));
    const { child } = launch('firefox-esr', ['--profile', x.folder, '--no-remote', url], x.env);
    return () => stopProcess(child);
  },
  async Chromium(x, url, info) {
    const env = { ...process.env, ...x.env };
    const browser = await chromium.launch({ ...info.project.use.launchOptions, headless: false, env });
    await (await browser.newPage({ viewport: null, permissions: undefined })).goto(url);
    return () => browser.close();
  },
};

/** X's key codes, and what they type with AltGr (108) and with the dead keys. */
const layouts = {
  de: { keys: ['108+24', '108+26', '108+17', '21', '26', '49', '38', '50+21', '30', '20'], text: '@€[éâùß' },
  fr: { keys: ['108+19', '108+26', '108+14', '34', '26', '50+34', '31', '11', '24'], text: '@€[êïéa' },
};

for (const [name, open] of Object.entries(browsers)) {
  test(`${name} carries AltGr, dead keys, the clipboard, sound and its size`, async ({
    page,
    classroom,
  }, info) => {
    await openDesktop(page, classroom.url, 'bob');
    const [run, cookies] = [sessionOf(classroom, 'bob'), await page.context().cookies()];
    await expect.poll(() => screenSize(page)).toEqual([1280, 671]);
    await page.close();
    // Cookies hold for all ports of a host, so this server can hand the session to the other browser.
    const door = createServer((_request, response) => {
      const headers = { location: `${classroom.url}?console=${member}` };
      response
        .writeHead(302, { ...headers, 'set-cookie': cookies.map((each) => `${each.name}=${each.value}`) })
        .end();
    });
    await once(door.listen(0, '127.0.0.1'), 'listening');
    const x = await startX();
    const loudspeaker = await startLoudspeaker(x.folder);
    Object.assign(x.env, loudspeaker.env);
    const close = await open(x, `http://127.0.0.1:${(door.address() as AddressInfo).port}/`, info);
    const press = (...keys: string[]) => x.run('xdotool', 'key', '--delay', '150', ...keys);
    try {
      const findWindow = () => x.run('xdotool', 'search', '--onlyvisible', '--name', 'Room 12');
      await expect.poll(findWindow).toMatch(/^\d+/);
      const [window] = (await findWindow()).split('\n');
      await x.run(
        'xdotool',
        'windowmove',
        window,
        '0',
        '0',
        'windowsize',
        window,
        '1108',
        '800',
        'windowfocus',
        window,
      );
      await expect.poll(() => run('xrandr --current')).toMatch(/current (1088|1104) x/);

      const saved = await openEditor(run, `${name}.txt`);
      await x.run('xdotool', 'mousemove', '550', '450', 'click', '1');
      let typed = '';
      for (const [layout, { keys, text }] of Object.entries(layouts)) {
        await Promise.all([x.run('setxkbmap', layout), run(`setxkbmap ${layout}`)]);
        await press(...keys, 'ctrl+s');
        await expect.poll(saved).toBe((typed += text));
      }
      await Promise.all([x.run('setxkbmap', 'de'), run('setxkbmap de')]);

      await x.copy(`→ ${name} 世界`);
      await press('ctrl+v');
      await expect.poll(() => press('ctrl+s').then(saved)).toBe((typed += `→ ${name} 世界`));
      await press('ctrl+a', 'ctrl+c');
      await expect.poll(x.paste).toBe(typed);
      await x.copy('from the terminal keys');
      await press('ctrl+shift+v');
      await expect.poll(() => run(pasteCommand)).toBe('from the terminal keys');

      await run(playTone);
      await expect.poll(loudspeaker.pitch).toBe(440);
      await run(stopTone);
      await expect.poll(loudspeaker.pitch).toBe(0);
    } finally {
      writeFileSync(info.outputPath('screen.xwd'), x.screen());
      await run('pkill -KILL mousepad');
      await close();
      await loudspeaker.close();
      await x.close();
      door.close();
    }
  });
}

test.describe('on a dense display, over plain HTTP', () => {
  test.use({ deviceScaleFactor: 2, viewport: { width: 960, height: 600 }, permissions: [] });

  test('the desktop is sharp and scaled, and has sound and a clipboard', async ({
    page,
    classroom,
  }, info) => {
    const run = sessionOf(classroom, 'bob');
    const heard = await listen(page);
    await openDesktop(page, classroom.url.replace('127.0.0.1', 'hotdesk.test'), 'bob');
    expect(await page.evaluate(() => isSecureContext)).toBe(false);
    await expect.poll(() => screenSize(page)).toEqual([1920, 1102]);
    await expect.poll(() => run('xfconf-query -c xsettings -p /Gdk/WindowScalingFactor')).toBe('2');
    await screen(page).hover({ position: { x: 900, y: 400 } });
    await expect.poll(() => run('xdotool getmouselocation')).toMatch(/^x:(1799|1800) y:(799|800) /);

    await run(playTone);
    await expect.poll(heard).toBe(440);
    await run(stopTone);

    // A browser lets a page copy only just after a key or a click. Playwright's own calls count as such.
    await page.evaluate(() => {
      document.execCommand = () => !Reflect.deleteProperty(document, 'execCommand');
    });
    await run(copyCommand('über HTTP'));
    await button(page, 'Copy to this computer').click();
    await button(page, 'Send text').click();
    await page.keyboard.press('Control+v');
    await expect(page.getByRole('textbox', { name: 'Text' })).toHaveValue('über HTTP');
    await page.keyboard.press('Escape');
    await page.screenshot({ path: info.outputPath('dense.png') });
  });
});

test.describe('in a browser that presents itself as a Mac', () => {
  test.use({ userAgent: 'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) Chrome/140.0.0.0' });

  test('Command with V and X stands for Ctrl', async ({ page, classroom }) => {
    await page.addInitScript(() => Object.defineProperty(navigator, 'platform', { value: 'MacIntel' }));
    await openDesktop(page, classroom.url, 'bob');
    const run = sessionOf(classroom, 'bob');
    const saved = await openEditor(run, 'mac.txt');
    await page.evaluate(() => navigator.clipboard.writeText('Äpfel'));
    // Chromium on Linux pastes at this key only if the event names the command, as macOS has it do.
    const keyboard = await page.context().newCDPSession(page);
    await page.keyboard.down('Meta');
    const commandV = { key: 'v', code: 'KeyV', modifiers: 4, commands: ['paste'] };
    await keyboard.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', ...commandV });
    await page.keyboard.up('Meta');
    await expect.poll(() => page.keyboard.press('Control+s').then(saved)).toBe('Äpfel');
    for (const key of ['1', 'Control+a', 'Meta+x']) await page.keyboard.press(key);
    await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe('Äpfel1');
    await run('pkill -KILL mousepad');
  });
});

test('a viewer takes over from the browser, with the clipboard both ways', async ({ page, classroom }) => {
  const run = sessionOf(classroom, 'bob');
  await openDesktop(page, classroom.url, 'bob');
  const viewer = await classroom.viewer(await (await classroom.signIn('bob')).connectionFile(member));
  await expect(alert(page, 'opened somewhere else')).toBeVisible();
  await expect.poll(() => run(copyCommand('to the viewer')).then(viewer.paste)).toBe('to the viewer');
  await viewer.close();
});
