import { button, expect, signIn, test } from '../e2e/fixtures.ts';
import { copyCommand, desktopVm, inSession, leaveSession, pasteCommand } from '../support/desktop.ts';
import { openScreen, openSideChannel, putFile } from '../support/screen.ts';
import { colouredPixels } from '../support/viewers.ts';

test('with clipboard: toGuest, text goes in and never out, in the browser and the viewer', async ({
  page,
  startHost,
}, info) => {
  const permissions = [
    { user: 'alice', may: ['accessConsole'] },
    { role: 'admin', may: ['*'] },
  ];
  const display = { loggedInUser: 'alice', clipboard: 'toGuest', fileTransfer: false };
  // This one boots with Secure Boot, and the others with a BIOS.
  const vm = await desktopVm('exam', { permissions, display, vm: { state: 'Running', firmware: 'secure' } });
  const host = await startHost([vm], { console: { tls: true } });
  const run = (command: string) => host.inGuest('exam', inSession('alice', command));
  const alice = await host.signIn('alice');
  await alice.waitForVm('exam', { loggedInUser: 'alice' }, 400_000);

  await test.step('the browser', async () => {
    const { socket } = await openScreen(alice, 'exam');
    const side = await openSideChannel(alice, 'exam');
    await side.next({ agent: true, clipboard: 'toGuest', fileTransfer: false });
    await run(copyCommand('the questions'));
    await side.next({ type: 'copied' });
    side.send({ type: 'paste', text: 'from the browser' });
    await side.next({ type: 'pasted' });
    expect(await run(pasteCommand)).toBe('from the browser');
    expect(JSON.stringify(side.messages)).not.toContain('questions');
    expect(await putFile(alice, 'exam', 'crib.txt', 'x')).toEqual({ status: 403, code: 'not-permitted' });
    socket.close();
    await alice.waitForVm('exam', { consoleConnected: false });
  });

  await test.step('the viewer', async () => {
    const viewer = await host.viewer(await alice.connectionFile('exam'));
    await alice.waitForVm('exam', { consoleConnected: true, consoleUser: 'alice' });
    const pasteFromViewer = (text: string) =>
      expect.poll(() => viewer.copy(text).then(() => run(pasteCommand))).toBe(text);
    await pasteFromViewer('from the viewer');
    await run(copyCommand('the answers'));
    await expect.poll(() => run(pasteCommand)).toBe('the answers');
    expect(await viewer.paste()).not.toContain('answers');
    await pasteFromViewer('and once more');
    await viewer.close();
    await alice.waitForVm('exam', { consoleConnected: false });
  });

  await test.step('off applies to the browser at once', async () => {
    vm.spec.vm.display.clipboard = 'off';
    const { socket } = await openScreen(alice, 'exam');
    const side = await openSideChannel(alice, 'exam');
    host.apply(vm);
    await side.next({ agent: true, clipboard: 'off' });
    await run(copyCommand('its own'));
    side.send({ type: 'paste', text: 'smuggled' });
    await side.next({ type: 'pasted' });
    expect(await run(pasteCommand)).toBe('its own');
    socket.close();
  });

  await test.step("the agent's CD installs the agent with the command that the page shows", async () => {
    await host.inGuest('exam', 'rm /usr/local/libexec/follow-screen');
    await signIn(page, host.url, 'admin');
    await page.goto(`${host.url}?view=fleet&vm=exam`);
    await button(page, 'Insert the agent CD').click();
    const command = await page.getByRole('dialog').locator('code').innerText();
    await page.screenshot({ path: info.outputPath('agent-cd.png') });
    await expect.poll(() => host.inGuest('exam', 'ls /dev/disk/by-label')).toContain('HOTDESK');
    expect(await host.inGuest('exam', `{ ${command}; } 2>&1`)).toBe(
      'The login agent is installed, for lightdm.',
    );
    expect(await host.inGuest('exam', 'ls /usr/local/libexec')).toContain('follow-screen');
    for (const [label, isThere] of [
      ['Remove the agent CD', false],
      ['Insert the agent CD', true],
    ] as const) {
      await button(page, label).click();
      await expect
        .poll(async () => (await host.inGuest('exam', 'ls /dev/disk/by-label')).includes('HOTDESK'))
        .toBe(isThere);
    }
  });

  await test.step('Restart is no Log Out: the console stays open, and the session comes back', async () => {
    const { socket } = await openScreen(alice, 'exam');
    await leaveSession(run, 'reboot');
    await alice.waitForVm('exam', { booted: false }, 120_000);
    await alice.waitForVm('exam', { loggedInUser: 'alice', booted: true }, 400_000);
    expect(socket.readyState).toBe(socket.OPEN);
    socket.close();
    await expect.poll(() => run('pgrep -x xfdesktop')).toMatch(/^\d+$/);
  });

  await test.step('Shut Down ends as a shutdown, and not as a logout', async () => {
    await alice.waitForVm('exam', { loggedInUser: 'alice' }, 120_000);
    const { ended } = await openScreen(alice, 'exam');
    await leaveSession(run, 'halt');
    expect(await ended).toEqual({ code: 4000, reason: 'shutdown' });
    await alice.waitForVm('exam', { state: 'stopped', leftBy: 'shutdown' });
  });
});

test('with clipboard: off, the viewer shares its size and no text', async ({ startHost }) => {
  const display = { loggedInUser: 'alice', clipboard: 'off' };
  const host = await startHost([await desktopVm('exam', { display, vm: { state: 'Running' } })]);
  const run = (command: string) => host.inGuest('exam', inSession('alice', command));
  const alice = await host.signIn('alice');
  await alice.waitForVm('exam', { loggedInUser: 'alice' }, 400_000);
  await expect.poll(() => run('pgrep -x spice-vdagent && pgrep -x xfdesktop')).toMatch(/^\d+\n\d+$/);
  const viewer = await host.viewer(await alice.connectionFile('exam'));
  await expect.poll(() => colouredPixels(viewer.screen())).toBeGreaterThan(3000);
  const window = (await viewer.run('xdotool', 'search', '--onlyvisible', '--name', 'exam')).trim();
  // A new size reaches the guest by the same channel as the clipboard would, so the wait covers both.
  const resize = async (width: number) => {
    await viewer.run('xdotool', 'windowfocus', window, 'windowsize', window, `${width}`, '700');
    const guestWidth = async () => Number(/current (\d+)/.exec(await run('xrandr --current'))?.[1]);
    await expect.poll(async () => Math.abs((await guestWidth()) - width)).toBeLessThan(32);
  };
  await resize(1100);
  await run(copyCommand('the answers'));
  await resize(1000);
  expect(await viewer.paste()).not.toContain('answers');
  await viewer.copy('smuggled');
  await resize(1100);
  expect(await run(pasteCommand)).toBe('the answers');
});
