import { alert, button, expect, signIn, tile } from '../e2e/fixtures.ts';
import { drawn, pixels, screen, screenSize, sun } from '../e2e/screen.ts';
import { leaveSession, pasteCommand } from '../support/desktop.ts';
import { instantStart } from '../support/instant-start.ts';
import { guestVm } from '../support/manifests.ts';
import { listen, member, openDesktop, openEditor, playTone, sessionOf, stopTone, test } from './fixtures.ts';

const text = 'Grüße → 世界 😀\nsecond line';

test.use({ instantStart: true });

test('a pupil works on a real desktop in the browser, and the next finds none of it', async ({
  page,
  browser,
  classroom,
}, info) => {
  const run = sessionOf(classroom, 'alice');
  const picture = (name: string) => page.screenshot({ path: info.outputPath(`${name}.png`) });
  const heard = await listen(page);

  await test.step('one click leads to a drawn desktop', async () => {
    await instantStart(classroom, ['Ready'], 'classroom', 720_000);
    await signIn(page, classroom.url, 'alice');
    await expect(tile(page, 'Room 12')).toContainText('Files on it are deleted');
    await picture('1-tile');
    await button(tile(page, 'Room 12'), 'Open desktop').click();
    await drawn(page);
    await expect(page).toHaveTitle(/Room 12/);
    await expect.poll(() => screenSize(page)).toEqual([1280, 671]);
  });

  await test.step('the desktop that was open already is hers', async () => {
    const { clone } = classroom.stored('vm', member).status;
    expect(Object.keys(clone), 'no slow login').toEqual(['parent', 'sharedBytes', 'ownBytes']);
    const environment = String.raw`tr "\0" "\n" </proc/$(pgrep -u alice xfce4-panel)/environ`;
    expect(
      await run(`${environment} | grep -E "^(HOME|USER|LOGNAME)=" | sort; id; stat -c %U ~; pwd -P`),
    ).toBe(
      'HOME=/home/alice\nLOGNAME=alice\nUSER=alice\nuid=1100(alice) gid=1100(alice) groups=1100(alice)\nalice\n/home/alice',
    );
    expect(
      await classroom.inGuest(member, 'grep -l waits-for /etc/passwd /etc/group /etc/*shadow /etc/sub?id'),
    ).toBe('');
    await expect.poll(() => run('systemctl --user show-environment')).toContain('USER=alice');
  });

  await test.step('the image has its settings, its whole disk and no password', async () => {
    expect(await run('date -d 2030-01-01 +%Z; hostname')).toBe(`CET\n${member}`);
    expect(await run('setxkbmap -query')).toMatch(/layout: +de/);
    expect(await run('df -BG --output=size /')).toContain('17G');
    expect(await classroom.inGuest(member, "cut -d: -f2 /etc/shadow | grep -c '[^!*]'")).toBe('0');
    expect(await classroom.inGuest(member, 'systemctl is-system-running')).toBe('running');
  });

  await test.step('text is pasted, and copied back', async () => {
    const saved = await openEditor(run, 'essay.txt');
    await page.evaluate((value) => navigator.clipboard.writeText(value), text);
    await page.keyboard.press('Control+v');
    await expect.poll(() => run('xdotool getactivewindow getwindowname')).toMatch(/^\*/);
    for (const key of ['1', 'Control+s', 'Control+a', 'Control+c']) await page.keyboard.press(key);
    await expect.poll(saved).toBe(`${text}1`);
    await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe(`${text}1`);
  });

  await test.step('a dropped file arrives under its name', async () => {
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['Hausaufgabe'], 'Aufsatz ü.txt'));
      return transfer;
    });
    await screen(page).dispatchEvent('dragover', { dataTransfer });
    await expect(page.getByText('Drop files here')).toBeVisible();
    await screen(page).dispatchEvent('drop', { dataTransfer });
    await expect(alert(page, 'Aufsatz ü.txt has arrived')).toBeVisible();
    expect(await run('cat "Desktop/Aufsatz ü.txt"')).toBe('Hausaufgabe');
    await picture('2-desktop');
  });

  await test.step('the screen follows the window, and the pointer is where it points', async () => {
    // X hears of the new size through udev, which may be late.
    await classroom.inGuest(member, 'udevadm control --stop-exec-queue');
    // The guest's screen turns black for too short a time to look at. So the guest is halted, and the test paints it.
    const qemu = (await classroom.qemuPid(member))!;
    process.kill(qemu, 'SIGSTOP');
    await page.setViewportSize({ width: 1030, height: 760 });
    await screen(page).evaluate(async (canvas: HTMLCanvasElement) => {
      for (let frames = 0; frames < 60; frames++) await new Promise(requestAnimationFrame);
      canvas.getContext('2d')!.clearRect(0, 0, canvas.width, canvas.height);
    });
    await expect.poll(() => pixels(page.locator('.console-cover'), sun)).toBeGreaterThan(0);
    process.kill(qemu, 'SIGCONT');
    await expect(page.locator('.console-cover')).toBeHidden();
    await expect.poll(() => screenSize(page)).toEqual([1024, 711]);
    await classroom.inGuest(member, 'udevadm control --start-exec-queue');
    await screen(page).hover({ position: { x: 1000, y: 600 } });
    await expect.poll(() => run('xdotool getmouselocation')).toMatch(/^x:(999|1000) y:(599|600) /);
    await button(page, 'Full screen').click();
    await expect.poll(async () => (await screenSize(page))[1]).toBe(await page.evaluate(() => innerHeight));
    await page.evaluate(() => document.exitFullscreen());
  });

  await test.step('a tone is heard until it is muted', async () => {
    await run(playTone);
    await expect.poll(heard).toBe(440);
    await button(page, 'Mute').click();
    await expect.poll(heard).toBe(0);
    await button(page, 'Turn the sound on').click();
    await expect.poll(heard).toBe(440);
    await run(stopTone);
  });

  await test.step('Log Out hands the desktop back', async () => {
    await run('echo secret >/var/tmp/note');
    await leaveSession(run, 'logout');
    await expect(alert(page, 'You have logged out')).toBeVisible();
    await expect(button(page, 'Open a new desktop')).toBeVisible();
    await picture('3-logged-out');
    await button(page, 'Show my desktops').click();
    await expect(tile(page, 'Room 12')).toContainText('Pool of 1 desktop');
    await page.close();
  });

  await test.step('the next person finds none of it', async () => {
    const next = await browser.newPage();
    await openDesktop(next, classroom.url, 'bob');
    expect(await classroom.inGuest(member, 'echo /home/*; ls /var/tmp | grep note')).toBe(
      '/home/Me /home/bob',
    );
    expect(await sessionOf(classroom, 'bob')(pasteCommand)).toMatch(/not available/);
    await next.close();
  });
});

test('after a login, the page shows progress until there is something to see', async ({
  page,
  startHost,
}) => {
  const vm = await guestVm('desk', { display: { loggedInUser: 'alice' } });
  const host = await startHost([vm], { console: { openIn: 'browser' } });
  await (await host.signIn('alice')).start('desk', { booted: true, loggedInUser: 'alice' });
  await host.inGuest('desk', String.raw`killall -STOP screen; printf '\033c\033[?25l' >/dev/tty1`);
  await signIn(page, host.url, 'alice');
  await button(tile(page, 'desk'), 'Open desktop').click();
  await expect(button(page, 'Show the screen anyway')).toBeVisible();
  await host.inGuest('desk', 'seq 20 >/dev/tty1');
  await expect(button(page, 'Show the screen anyway')).toBeHidden();
});
