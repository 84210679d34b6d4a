import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findQemu } from '../../operator/src/runner/qemu/daemon.ts';
import { stopProcess, hotdesk, launch, until } from '../support/processes.ts';
import { colouredPixels, openViewer } from '../support/viewers.ts';
import { button, enterPassword, expect, nextDownload, signOutAtProvider, test, tile } from './fixtures.ts';
import { connected, indigo, paintRed, pixels, preview, red, screen, typeLine } from './screen.ts';

test('a newcomer signs on, clicks once, and uses a Linux guest in the browser, then in remote-viewer', async ({
  page,
}, info) => {
  const data = mkdtempSync(join(tmpdir(), 'hotdesk-demo-'));
  const demo = launch(...hotdesk('demo', '--tiny', '--port', '0', '--data', data));
  let viewer;
  try {
    await page.goto(await until('the demo is ready', () => /http:\S+/.exec(demo.output)?.[0]));
    await page.getByRole('link', { name: 'Sign in with Demo sign-on' }).click();
    await page.waitForURL(/interaction/);
    await enterPassword(page, 'alice');
    const desktop = tile(page, 'alice-desktop');
    await expect(desktop).toContainText('Stopped');
    await expect(tile(page, 'bob-desktop')).toHaveCount(0);

    await button(desktop, 'Open desktop').click();
    await connected(page);
    await expect.poll(() => pixels(screen(page), indigo)).toBeGreaterThan(20_000);
    await typeLine(page, paintRed);
    await expect.poll(() => pixels(screen(page), red)).toBeGreaterThan(50_000);
    await button(page, 'Back to the desktops').click();
    await expect.poll(() => pixels(preview(desktop), red)).toBeGreaterThan(20_000);

    const download = nextDownload(page);
    await button(desktop, 'Open in the viewer').click();
    const file = await download;
    expect(file.name).toBe('alice-desktop.vv');
    await expect(desktop.getByRole('timer')).toContainText('Valid for');

    viewer = await openViewer(file);
    await expect(desktop).toContainText('Your viewer is connected');
    await expect(desktop).toContainText('Hotdesk Demo Linux');
    await expect.poll(() => colouredPixels(viewer!.screen())).toBeGreaterThan(20_000);
    expect(existsSync(viewer.file)).toBe(false);
    writeFileSync(info.outputPath('viewer.xwd'), viewer.screen());
    await expect(tile(page, 'lab')).toContainText('Pool of 2 desktops, 2 free');
    expect(await findQemu(join(data, 'vms/lab-001/run')), 'the warm spare').toBeDefined();
    await page.screenshot({ path: info.outputPath('tiles.png') });

    await signOutAtProvider(page);
    await page.getByRole('link', { name: 'Sign in with Demo sign-on' }).click();
    await expect(page, 'the provider asks for the password again').toHaveURL(/interaction/);

    await stopProcess(demo.child, 'SIGINT');
    expect(demo.child.exitCode).toBe(0);
    expect(await findQemu(join(data, 'vms/alice-desktop/run'))).toBeUndefined();
  } finally {
    await viewer?.close();
    await stopProcess(demo.child);
    rmSync(data, { recursive: true });
  }
});
