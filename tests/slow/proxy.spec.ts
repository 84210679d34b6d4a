import type { Page, Response } from '@playwright/test';
import { randomUUID } from 'node:crypto';
import { parse } from 'yaml';
import { startDemoProvider } from '../../bff/src/demo/provider.ts';
import { bareVm } from '../support/manifests.ts';
import { manualCodeBlock } from '../support/manual.ts';
import { runNginx } from '../support/nginx.ts';
import { freePort } from '../support/processes.ts';
import {
  button,
  enterPassword,
  expect,
  nextDownload,
  signOutAtProvider,
  test,
  tile,
} from '../e2e/fixtures.ts';
import { connected } from '../e2e/screen.ts';

test.use({
  // The context's option `ignoreHTTPSErrors` does not reach a SharedWorker.
  launchOptions: [
    ({ launchOptions }, provide) => provide({ ...launchOptions, args: ['--ignore-certificate-errors'] }),
    { scope: 'worker' },
  ],
});

/** nginx connects from here, so that its address differs from the browser's. */
const proxyAddress = '127.0.0.2';
const roles = [...Array.from({ length: 500 }, () => randomUUID()), 'staff'];
const cleanups: (() => Promise<void>)[] = [];

test.afterEach(() => Promise.all(cleanups.map((cleanup) => cleanup())));

function exampleFromManual(language: string, changes: Record<string, string>) {
  let text = manualCodeBlock('install/proxy.md', 'nginx', language);
  for (const [before, after] of Object.entries(changes)) {
    expect(text).toContain(before);
    text = text.replaceAll(before, after);
  }
  return text;
}

async function recordCspViolations(page: Page) {
  const violations: string[] = [];
  await page.exposeFunction('violated', (what: string) => violations.push(what));
  await page.addInitScript(() =>
    addEventListener('securitypolicyviolation', (event) => window.violated(event.effectiveDirective)),
  );
  return violations;
}

test("everything works behind the manual's nginx, with TLS, another port and a sub-path", async ({
  page,
  context,
  startHost,
}) => {
  const port = await freePort();
  const site = `localhost:${port}`;
  const config = parse(
    exampleFromManual('yaml', { 'www.example.org:8443': site, '[127.0.0.1]': `[${proxyAddress}]` }),
  );
  const url = `https://${site}/desk/`;
  const accounts = [{ name: 'dora', fullName: 'Dora', password: 'dora', roles }];
  const signOn = await startDemoProvider({ accounts, portalUrl: url });
  cleanups.push(signOn.close);
  const vm = await bareVm('desk', { permissions: [{ role: 'staff', may: ['*'] }] });
  const host = await startHost([vm], { ...config, providers: [signOn.provider] });
  const nginxSite = exampleFromManual('nginx', {
    'listen 8443': `listen 127.0.0.1:${port}`,
    '/etc/ssl/hotdesk/': '',
    '127.0.0.1:8080;': `127.0.0.1:${host.port}; proxy_bind ${proxyAddress};`,
  });
  cleanups.push((await runNginx(port, nginxSite, { tls: true })).close);
  const violations = await recordCspViolations(page);
  const responses: Response[] = [];
  page.on('response', (response) => responses.push(response));
  const desk = tile(page, 'desk');

  await test.step('the final slash is added, by nginx or else by the portal', async () => {
    const direct = await fetch(`${host.url}desk?a=b`, { redirect: 'manual' });
    expect(direct.headers.get('location')).toBe('/desk/?a=b');
    await page.goto(url.slice(0, -1));
    await expect(page).toHaveURL(url);
  });

  await test.step('someone with 500 roles signs on', async () => {
    await page.getByRole('link', { name: 'Sign in with Demo sign-on' }).click();
    await enterPassword(page, 'dora');
    const cookies = (await context.cookies()).filter(({ domain }) => domain === 'localhost');
    expect(cookies).toMatchObject([
      { name: 'hotdesk_session', path: '/desk/', secure: true, httpOnly: true },
    ]);
  });

  // The test opens its own stream early, because the first heartbeat takes 20 seconds.
  const probe = await page.evaluateHandle(() => {
    const source = new EventSource('api/events?probe');
    const heartbeat = new Promise((resolve) => {
      source.addEventListener('heartbeat', () => resolve('heartbeat'));
      source.addEventListener('error', () => resolve('cut'));
    });
    return { heartbeat: heartbeat.finally(() => source.close()) };
  });

  await test.step('events arrive through the SharedWorker', async () => {
    await expect(desk).toContainText('Stopped');
    host.apply({ ...vm, spec: { ...vm.spec, vm: { ...vm.spec.vm, state: 'Running' } } });
    await expect(desk).toContainText('Running');
    expect(responses.filter((response) => response.url().endsWith('api/events'))).toEqual([]);
  });

  await test.step('the connection file downloads, and the console opens', async () => {
    const [file] = await Promise.all([nextDownload(page), button(desk, 'Open desktop').click()]);
    expect(file).toMatchObject({ name: 'desk.vv', text: expect.stringContaining('password=') });
    const [socket] = await Promise.all([
      page.waitForEvent('websocket'),
      button(desk, 'Open in the browser').click(),
    ]);
    expect(socket.url()).toContain(`wss://${site}/desk/api/vms/desk/screen`);
    await connected(page);
    await expect.poll(() => host.stored('vm', 'desk').status.consoleClient).toBe('127.0.0.1');
    await button(page, 'Back to the desktops').click();
  });

  await test.step("files come compressed, and the audit log has the browser's address", async () => {
    const script = responses.find((response) => /assets\/index.*\.js$/.test(response.url()));
    expect(await script?.allHeaders()).toMatchObject({
      'content-encoding': 'br',
      'content-security-policy': expect.stringContaining("default-src 'none'"),
    });
    const lines = host.log.split('\n').filter((line) => line.includes('"who":"dora"'));
    expect(new Set(lines.map((line) => JSON.parse(line).address))).toEqual(new Set(['127.0.0.1']));
  });

  await test.step('the stream has heartbeats, and the session outlives a restart', async () => {
    expect(await probe.evaluate(({ heartbeat }) => heartbeat)).toBe('heartbeat');
    await host.restart();
    await page.reload();
    await expect(desk).toContainText('Running');
  });

  await test.step("sign-out ends the provider's session too", async () => {
    await signOutAtProvider(page);
    await page.getByRole('link', { name: 'Sign in with Demo sign-on' }).click();
    await expect(page).toHaveURL(/interaction/);
  });

  expect(violations).toEqual([]);
  await page.goto(url);
  await page.addScriptTag({ content: 'document.title = "injected"' }).catch(() => undefined);
  await expect.poll(() => violations, 'a violation would have been seen').toEqual(['script-src-elem']);
});
