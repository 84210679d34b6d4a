import { chromium } from '@playwright/test';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { onTestFinished, test } from 'vitest';
import config from '../../playwright.config.ts';
import { button, nextDownload, signIn, tile } from '../e2e/fixtures.ts';
import { startHost } from '../integration/start-host.ts';
import { emulatedCpu } from '../../operator/src/runner/qemu/command-line.ts';
import { AgentGuest } from '../support/agent-guest.ts';
import { bareVm, guestImage, guestVm, poolFrom } from '../support/manifests.ts';
import { baseConfig, localUsers } from '../support/one-host.ts';
import { root, until } from '../support/processes.ts';
import { benchUsers, Client } from './client.ts';
import { median, numbered, report, withUnit, timed } from './figures.ts';

async function openBrowser() {
  const browser = await chromium.launch(config.use!.launchOptions);
  onTestFinished(() => browser.close());
  return browser;
}

test('the script size of the first load', async () => {
  const { host } = await startHost([await bareVm('desk')]);
  const page = await (await openBrowser()).newPage();
  const sizes: Promise<any>[] = [];
  // Accept only gzip, as a browser does over plain HTTP. With Brotli the figure would be smaller.
  await page.setExtraHTTPHeaders({ 'accept-encoding': 'gzip' });
  page.on('requestfinished', (request) => request.url().endsWith('.js') && sizes.push(request.sizes()));
  await signIn(page, host.url, 'alice');
  await tile(page, 'desk').waitFor();
  const loaded = (await Promise.all(sizes)).reduce((sum, size) => sum + size.responseBodySize, 0) / 1000;
  const assets = join(root, 'dist/public/assets');
  const scripts = readdirSync(assets).filter((file) => file.endsWith('.js'));
  const all =
    scripts.reduce((sum, file) => sum + gzipSync(readFileSync(join(assets, file))).length, 0) / 1000;
  report(
    'Script on the first load of the desktops page',
    withUnit(loaded, 'kB'),
    `${withUnit(all, 'kB')} for all pages`,
    ['at most 150 kB', loaded <= 150],
  );
});

const rounds = numbered(9);

async function timeGuestLogin() {
  const guest = new AgentGuest(['-m', '256', '-cpu', emulatedCpu, '-vga', 'virtio', '-cdrom', guestImage()]);
  try {
    await guest.connect();
    await guest.agent.next();
    await guest.shell('until test -e /run/booted; do sleep 0.1; done');
    const times = [];
    for (const i of rounds) {
      times.push(await timed(() => guest.agent.request(`login user${i}`)));
      await guest.agent.request('logout');
    }
    return median(times);
  } finally {
    await guest.close();
  }
}

test('the time from a click on a pool with a spare to the connection file', async () => {
  const pool = await poolFrom(await guestVm(''), 'lab', { size: 1, warm: 1, loginOnAssignment: true });
  const users = [
    ...baseConfig.users,
    ...localUsers(...rounds.map((i) => `clicks${i}`)),
    ...benchUsers(rounds.map((i) => `calls${i}`)),
  ];
  const { host } = await startHost([pool], { users });
  const waitForSpare = () => until('a spare is warm', () => host.stored('pool', 'lab').status.warm === 1);
  const release = async (leave: () => Promise<unknown>) => {
    await until('it is taken', () => host.stored('pool', 'lab').status.warm === 0);
    await leave();
    await waitForSpare();
  };
  await waitForSpare();
  await host.inGuest('lab-001', 'true');

  const calls = [];
  for (const i of rounds) {
    const client = await Client.signIn(host.url, `calls${i}`);
    let markReady = () => {};
    const ready = new Promise<void>((resolve) => (markReady = resolve));
    const close = await client.events((text) => text.includes(`"loggedInUser":"calls${i}"`) && markReady());
    calls.push(
      await timed(async () => {
        await Promise.all([client.call('PUT', 'api/pools/lab/assignment'), ready]);
        await client.call('GET', JSON.parse(await client.call('POST', 'api/vms/lab-001/console')).url);
      }),
    );
    close();
    await release(() => client.call('DELETE', 'api/pools/lab/assignment'));
  }

  const browser = await openBrowser();
  const clicks = [];
  for (const i of rounds) {
    const page = await browser.newPage();
    await signIn(page, host.url, `clicks${i}`);
    const open = button(tile(page, 'lab'), 'Open desktop');
    await open.hover();
    // Pause as a person would, so that the newly loaded page is idle at the click.
    await sleep(1500);
    await open.evaluate((element) =>
      element.addEventListener('click', () => (globalThis.clickedAt = Date.now())),
    );
    await Promise.all([nextDownload(page), open.click()]);
    const sent = host.log.split('\n').findLast((line) => line.includes('"what":"console-file"'))!;
    clicks.push(Date.parse(JSON.parse(sent).time) - (await page.evaluate(() => globalThis.clickedAt)));
    await release(() => page.request.delete(`${host.url}api/pools/lab/assignment`));
    await page.close();
  }
  const baseline = `${withUnit(await timeGuestLogin(), 'ms')} for the guest's login alone`;
  report(
    'Click on a warm pool until the file, logged in, in Chromium',
    withUnit(median(clicks), 'ms'),
    baseline,
    ['at most 250 ms', median(clicks) <= 250],
  );
  report('The same requests from a script', withUnit(median(calls), 'ms'), baseline);
});
