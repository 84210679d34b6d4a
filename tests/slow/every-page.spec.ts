import { hashSync } from 'bcryptjs';
import { t } from 'i18next';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startI18n } from '../../frontend/src/i18n/i18n.ts';
import { bareVm, vmPool } from '../support/manifests.ts';
import { baseConfig, type OneHost } from '../support/one-host.ts';
import { freePort } from '../support/processes.ts';
import { button, expect, test, tile } from '../e2e/fixtures.ts';
import { checkPage } from '../e2e/check-page.ts';

/** The default is German, because its longer words are the more likely to overflow. */
const locale = process.env.PAGE_LOCALE ?? 'de-DE';
test.use({ locale });

const withMarkup = (name: string) => `<img src=x>${name} $t(help) {{name}}`;
const eve = withMarkup('eve');

/** Writes the operating system's name into the stored status, which saves booting a guest to report it. */
function fakeReportedOs(host: OneHost, name: string, system: string) {
  const vm = host.stored('vm', name);
  vm.status = { ...vm.status, osinfo: { name: system } };
  writeFileSync(join(host.data, 'store/vm', `${name}.json`), JSON.stringify(vm));
}

test('every page passes axe in both themes, fits a phone, and shows markup in names as text', async ({
  page,
  startHost,
}) => {
  await startI18n([locale]);
  const permissions = [{ role: 'user', may: ['*'] }];
  const running = { state: 'Running' };
  const missingDisk = { disks: [{ cdrom: { image: `${withMarkup('disk')}.iso` } }] };
  const unreachableIssuer = `http://127.0.0.1:${await freePort()}/`;
  const host = await startHost(
    [
      await bareVm('desk', { permissions, idleTimeout: 'PT48H', vm: running }),
      await bareVm('broken', { permissions, vm: { ...running, ...missingDisk } }),
      await bareVm('off', { permissions }),
      await bareVm('lab-1', { pools: ['lab'] }),
      await bareVm('busy-1', { pools: ['busy'] }),
      await bareVm('free-1', { pools: ['free'] }),
      ...['lab', 'busy', 'free'].map((name) => vmPool(name, { retention: 'PT48H' })),
    ],
    {
      clusterName: withMarkup('site'),
      providers: [
        { name: 'sso', displayName: withMarkup('sso'), issuer: unreachableIssuer, clientId: 'hotdesk' },
      ],
      users: [
        ...baseConfig.users,
        { name: eve, fullName: withMarkup('Eve'), password: hashSync('secret', 4) },
      ],
      rolesByUser: { '*': ['user'], [eve]: ['admin', withMarkup('role')] },
      syncPreviewsFor: [],
      console: { passwordValidity: 600 },
    },
  );
  await host.restart('SIGTERM', async () => fakeReportedOs(host, 'off', withMarkup('os')));
  const escape = () => page.keyboard.press('Escape');

  await test.step('signing in', async () => {
    await page.goto(host.url);
    await page.getByRole('link', { name: withMarkup('sso') }).click();
    await expect(page.getByRole('alert')).toContainText(/provider|Anmeldedienst/);
    await expect(page.locator('html')).toHaveAttribute('lang', locale.slice(0, 2));
    await checkPage(page, 'sign-in-failure');
    await page.getByRole('link').click();
    await expect(page).toHaveTitle(`${t('signIn:submit')} – Hotdesk`);
    await expect(page.locator('html')).toHaveAttribute('lang', locale);
    await page.getByLabel(t('signIn:name')).fill(eve);
    await page.getByLabel(t('signIn:password')).fill('typo');
    await button(page, t('signIn:submit')).click();
    await expect(page.getByRole('alert')).toHaveText(t('problems:codes.wrong-credentials'));
    await checkPage(page, 'sign-in');
    await page.getByLabel(t('signIn:password')).fill('secret');
    await button(page, t('signIn:submit')).click();
  });

  await test.step('no desktops yet', async () => {
    await expect(page.getByRole('banner')).toContainText(withMarkup('site'));
    await button(page, t('account')).click();
    for (const place of [page.getByRole('main'), page.locator(':popover-open')])
      for (const text of [eve, withMarkup('role')]) await expect(place).toContainText(text);
    await expect(page.locator(':popover-open')).toContainText(withMarkup('Eve'));
    await checkPage(page, 'account');
    await button(page, t('help')).click();
    await checkPage(page, 'help');
    await escape();
    await button(page, t('desktops:add.open')).click();
    await expect(page.getByRole('dialog')).toContainText(withMarkup('os'));
    await checkPage(page, 'add');
    await escape();
  });

  await test.step('tiles', async () => {
    const bob = await host.signIn('bob');
    await bob.must('PUT', 'api/pools/busy/assignment');
    for (const id of ['vm/desk', 'vm/broken', 'vm/off', 'pool/lab', 'pool/busy', 'pool/free'])
      await page.request.put(`${host.url}api/tiles/${id}`);
    for (const name of ['lab', 'busy']) await button(tile(page, name), t('openConsole:open')).click();
    await expect(tile(page, 'lab').getByRole('timer')).toBeVisible();
    await expect(tile(page, 'busy')).toContainText(t('pool:line.next'));
    await expect(tile(page, 'broken').locator('[lang=en]')).toContainText(withMarkup('disk'));
    await expect(tile(page, 'off')).toContainText(withMarkup('os'));
    await checkPage(page, 'tiles');
    await button(tile(page, 'desk'), t('vm:action.reset')).click();
    await checkPage(page, 'confirmation');
    await escape();
  });

  await test.step('the console', async () => {
    await button(tile(page, 'desk'), t('openConsole:openIn.browser')).click();
    await expect(page.getByRole('application').locator('canvas')).toBeFocused();
    await expect(page).toHaveTitle('desk – Hotdesk');
    await checkPage(page, 'console');
    await button(page, t('console:tools.text')).click();
    await checkPage(page, 'console-text');
    await page.goto(`${host.url}?console=broken`);
    await expect(page.getByRole('alert')).toContainText(withMarkup('disk'));
    await checkPage(page, 'console-ended');
  });

  await test.step('the fleet', async () => {
    await page.goto(`${host.url}?view=fleet`);
    await expect(tile(page, 'lab')).toContainText(eve);
    await expect(page).toHaveTitle(`${t('views.fleet')} – Hotdesk`);
    await page.getByLabel(t('fleet:select', { name: 'desk' })).check();
    await checkPage(page, 'fleet');
    await button(page, 'desk').click();
    await expect(page.getByRole('dialog')).toContainText(t('fleet:condition.Running.yes'));
    await checkPage(page, 'panel');
  });
});
