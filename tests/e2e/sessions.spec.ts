import type { Page } from '@playwright/test';
import { startDemoProvider } from '../../bff/src/demo/provider.ts';
import { bareVm } from '../support/manifests.ts';
import type { OneHost } from '../support/one-host.ts';
import { checkPage } from './check-page.ts';
import { alert, test as base, button, enterPassword, expect, signIn } from './fixtures.ts';
import { connected } from './screen.ts';

const accounts = ['erin', 'finn'].map((name) => ({
  name,
  fullName: `${name} Example`,
  password: name,
  roles: [],
}));

const test = base.extend<{ start: (config?: object) => Promise<{ host: OneHost; issuer?: string }> }>({
  start: async ({ startHost }, provide) => {
    let demo: Awaited<ReturnType<typeof startDemoProvider>> | undefined;
    await provide(async (config) => {
      const desk = await bareVm('desk', {
        permissions: [{ role: 'user', may: ['*'] }],
        vm: { state: 'Running' },
      });
      const host = await startHost([desk]);
      demo = await startDemoProvider({ accounts, portalUrl: host.url });
      host.configure({ providers: [demo.provider], ...config });
      await host.restart();
      await (await host.signIn('bob')).waitForVm('desk', { state: 'running' });
      return { host, issuer: demo.provider.issuer };
    });
    await demo?.close();
  },
});

const providerLink = (page: Page) => page.getByRole('link', { name: 'Sign in with' });

async function signOn(page: Page, name: string) {
  await providerLink(page).click();
  await page.waitForURL(/interaction/);
  await fillIn(page, name);
}

async function fillIn(page: Page, name: string) {
  await page.getByLabel('User name').fill(name);
  await page.getByLabel('Password').fill(name);
  await button(page, 'Sign in').click();
}

test("a link to a console survives the sign-in, Back shows no error, and the provider's logout closes it", async ({
  page,
  context,
  start,
}) => {
  const { host, issuer } = await start();
  await page.goto(`${host.url}?console=desk`);
  await signOn(page, 'erin');
  await connected(page);
  await expect(page.locator('.signed-in-name')).toContainText('erin Example');
  await page.goBack();
  await expect(page.getByRole('banner').locator('.signed-in-name')).toContainText('erin Example');

  await page.goto(`${host.url}?console=desk`);
  await connected(page);
  await (await context.newPage()).goto(`${issuer}/session/end`, { waitUntil: 'commit' });
  await expect(providerLink(page)).toBeVisible();
  await expect.poll(() => host.condition('desk', 'ConsoleConnected').status).toBe('False');
});

test('an administrator ejects a person at a console, and the next one there must sign in as themselves', async ({
  page,
  browser,
  start,
}) => {
  const { host } = await start();
  await page.goto(`${host.url}?console=desk`);
  await signOn(page, 'erin');
  await connected(page);

  const admin = await browser.newPage();
  await signIn(admin, `${host.url}?view=fleet`, 'admin');
  await admin.getByLabel('Find a person').fill('example');
  const people = admin.getByRole('region', { name: 'People' }).getByRole('listitem');
  await expect(people).toHaveText([/^erin erin ExampleAt the console of desk/]);
  await button(people, 'Eject').click();
  await button(admin.getByRole('alertdialog', { name: 'Eject erin?' }), 'Eject').click();
  await expect(admin.getByText('erin has been ejected.')).toBeVisible();
  await expect(people).not.toContainText('At the console');
  await admin.close();

  await expect(providerLink(page)).toBeVisible();
  await page.goto(host.url);
  await providerLink(page).click();
  await page.waitForURL(/interaction/);
  await enterPassword(page, 'finn');
  await expect(page.locator('.signed-in-name')).toContainText('finn Example');
});

test("the console warns of the session's end, even with a wrong clock, and signing in again keeps it open", async ({
  page,
  start,
}) => {
  const { host } = await start({ sessionLifetime: 'PT8M' });
  await page.clock.install({ time: Date.now() - 3600_000 });
  await page.goto(`${host.url}?console=desk`);
  await fillIn(page, 'alice');
  await connected(page);
  const warning = alert(page, 'Your session ends at');
  await expect(warning).toHaveCount(0);
  await page.clock.setSystemTime(Date.now() - 3600_000 + 4 * 60_000);
  await expect(warning).toBeVisible();
  await checkPage(page, 'session-end');

  await button(page, 'Stay signed in').click();
  await checkPage(page, 'stay-signed-in');
  const reconnection = page.waitForEvent('websocket');
  await fillIn(page, 'alice');
  await reconnection;
  await connected(page);
  await expect(warning).toHaveCount(0);
});
