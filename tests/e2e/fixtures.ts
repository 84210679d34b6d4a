import { test as base, expect, type Page } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { OneHost } from '../support/one-host.ts';
import { parseConnectionFile } from '../support/viewers.ts';

export const test = base.extend<{ startHost: typeof OneHost.start }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from this pattern.
  startHost: async ({}, provide, info) => {
    const hosts: OneHost[] = [];
    await provide(async (...args) => hosts[hosts.push(await OneHost.start(...args)) - 1]);
    for (const host of hosts) {
      if (info.status !== info.expectedStatus) console.log(host.log);
      await host.close();
    }
  },
});

export { expect };

export const tile = (page: Page, name: string) => page.getByRole('article', { name, exact: true });

/** A console can show several alerts at once. */
export const alert = (page: Page, hasText: string) => page.getByRole('alert').filter({ hasText });

export const button = (within: Pick<Page, 'getByRole'>, name: string) =>
  within.getByRole('button', { name, exact: true });

/** Fills in the portal's own form, or the demo provider's. */
export async function enterPassword(page: Page, name: string) {
  await page.getByLabel('User name').fill(name);
  await page.getByLabel('Password').fill(name);
  await button(page, 'Sign in').click();
  await expect(page.getByRole('button', { name: 'Account' })).toBeVisible();
}

export async function signIn(page: Page, url: string, name: string) {
  await page.goto(url);
  await enterPassword(page, name);
}

/** Resolves with the next connection file that the page downloads. */
export async function nextDownload(page: Page) {
  const download = await page.waitForEvent('download', { timeout: 100_000 });
  return {
    ...parseConnectionFile(readFileSync(await download.path(), 'utf8')),
    name: download.suggestedFilename(),
  };
}

/** The page shows its sign-in form a moment before it leaves for the provider, so this waits until it is back from there. */
export async function signOutAtProvider(page: Page) {
  await page.getByRole('button', { name: 'Account' }).click();
  const portal = new URL(page.url()).origin;
  const isBack = page.waitForEvent('load', () => page.url().startsWith(portal));
  await button(page, 'Sign out').click();
  await isBack;
}
