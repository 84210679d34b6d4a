import type { Page } from '@playwright/test';
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { button, expectPage, openPortal, tile } from '../cluster/support/browser.ts';
import { listen, playTone, stopTone } from '../desktop/fixtures.ts';
import { drawn, screenSize } from '../e2e/screen.ts';
import { startHost } from '../integration/start-host.ts';
import { desktopVm, inBackground, inSession } from '../support/desktop.ts';
import { poolFrom } from '../support/manifests.ts';
import { until } from '../support/processes.ts';
import { idle } from './desktop.ts';
import { median, report, timed, withUnit } from './figures.ts';

const member = 'room-001';
const config = { console: { openIn: 'browser' } };
const rounds = 3;

async function openDesktop(page: Page) {
  await button(tile(page, 'room'), 'Open desktop').click();
  await drawn(page);
}

async function startRoom(spec: object) {
  const pool = await poolFrom(await desktopVm('any'), 'room', {
    size: 1,
    loginOnAssignment: true,
    ...spec,
  });
  const { host, alice } = await startHost([pool], config);
  return { host, alice, page: await openPortal(host.url) };
}

test.for([0, 1])('from a click to a drawn desktop, with %i warm spares', async (warm) => {
  const { host, alice, page } = await startRoom({ warm, wipeOnRelease: true });
  const [total, untilLogin]: number[][] = [[], []];
  while (total.length < rounds) {
    const isReady = () => {
      const { freshDisks, assignment } = host.stored('vm', member).status;
      return (
        freshDisks &&
        !assignment?.user &&
        (!warm || host.condition(member, 'VmopAgentConnected').status === 'True')
      );
    };
    await until('the member is ready', isReady, 300_000);
    if (warm) await idle((await host.qemuPid(member))!);
    const loggedIn = () =>
      until('Alice is logged in', () => host.stored('vm', member).status.loggedInUser, 300_000);
    const times = await Promise.all([timed(() => openDesktop(page)), timed(loggedIn)]);
    [total, untilLogin].forEach((list, i) => list.push(times[i] / 1000));
    await button(page, 'Back to the desktops').click();
    await alice.must('DELETE', 'api/pools/room/assignment');
  }
  report(
    `From a click to a drawn desktop, ${warm ? 'from a warm spare' : 'cold'}`,
    `${withUnit(median(total), 's')} (${total.map((time) => Math.round(time)).join(', ')})`,
    `${withUnit(median(untilLogin), 's')} of that until the guest confirms the login`,
  );
});

/** The bytes that the kernel has sent from this port, on the connections that are open. */
function bytesSentFrom(port: number) {
  const sockets = execFileSync('ss', ['-tinH', `sport = :${port}`], { encoding: 'utf8' });
  return [...sockets.matchAll(/bytes_sent:(\d+)/g)].reduce((sum, [, bytes]) => sum + Number(bytes), 0);
}

const wallpaper =
  'xfconf-query -c xfce4-desktop -p /backdrop/screen0/monitorVirtual-1/workspace0/last-image -s';
const scenes = [
  {
    name: 'an editor full of text, slowly',
    program: 'mousepad /usr/share/common-licenses/GPL-3',
    title: 'Mousepad',
    step: [5, 1],
    steps: 100,
    trips: 1,
  },
  {
    name: 'a terminal over a photo, quickly and with shadows',
    program: 'xfce4-terminal',
    title: 'Terminal',
    setUp: `${wallpaper} /usr/share/backgrounds/xfce/xfce-blue.jpg; xfconf-query -c xfwm4 -p /general/use_compositing -s true`,
    step: [30, 7],
    steps: 20,
    trips: 3,
  },
];

test('the traffic of dragging a window, in the browser and through SPICE', async () => {
  const { host, alice, page } = await startRoom({});
  const run = (command: string) => host.inGuest(member, inSession('alice', command));
  await openDesktop(page);
  await expectPage.poll(() => screenSize(page)).toEqual([1280, 671]);
  const pid = (await host.qemuPid(member))!;
  for (const {
    name,
    program,
    title,
    setUp = 'true',
    step: [x, y],
    steps,
    trips,
  } of scenes) {
    await run(`pkill mousepad; ${setUp}; ${inBackground(program)}`);
    await until(
      'its window is open',
      async () => (await run('xdotool getactivewindow getwindowname')).includes(title),
      120_000,
    );
    await idle(pid);
    // The guest moves its own mouse, so that both clients see the very same work. Alt drags a window by any part.
    const trip = `$(for i in $(seq ${steps}) $(seq ${steps - 1} -1 0); do echo mousemove $((260+i*${x})) $((210+i*${y})) sleep 0.05; done) `;
    const grab = async () => {
      await run('xdotool mouseup 1 keyup alt getactivewindow windowmove 20 20 mousemove 250 200');
      await idle(pid);
      const place = await run('xdotool getactivewindow getwindowgeometry');
      await run(
        'xdotool keydown alt sleep 1 mousedown 1 sleep 2 mousemove 255 205 sleep 1 mousemove 260 210',
      );
      await idle(pid);
      return place !== (await run('xdotool getactivewindow getwindowgeometry'));
    };
    const drag = async (port: number) => {
      await until('the window follows the mouse', grab, 120_000);
      const before = bytesSentFrom(port);
      await run(`xdotool ${trip.repeat(trips)} mouseup 1 keyup alt`);
      await idle(pid);
      return (bytesSentFrom(port) - before) / 1e6;
    };
    const browser = await drag(host.port);
    const file = await alice.connectionFile(member);
    const viewer = await host.viewer(file, '--auto-resize=never');
    await button(page, 'Reconnect').waitFor();
    const spice = await drag(file.port);
    expect(await run('xrandr --current')).toContain('current 1280 x 671');
    await viewer.close();
    await button(page, 'Reconnect').click();
    expect(Math.min(browser, spice)).toBeGreaterThan(0.1);
    report(`Dragging ${name}`, withUnit(browser, 'MB'), `${withUnit(spice, 'MB')} through SPICE`, [
      'less than SPICE',
      browser < spice,
    ]);
  }
});

test("the sound's delay, at first and after a long time with stalls", async () => {
  const { host, page } = await startRoom({});
  const run = (command: string) => host.inGuest(member, inSession('alice', command));
  const heard = await listen(page);
  await page.reload();
  await openDesktop(page);
  await idle((await host.qemuPid(member))!);
  const delayAfter = async (meanwhile: () => Promise<void>) => {
    await run(playTone);
    await until('the tone is heard', async () => (await heard()) === 440);
    await meanwhile();
    await until('the tone is still heard', async () => (await heard()) === 440);
    await run(stopTone);
    return timed(() => until('it is silent', async () => (await heard()) === 0));
  };
  const first = await delayAfter(() => sleep(2000));
  const late = await delayAfter(async () => {
    for (let stalls = 0; stalls < 6; stalls++) {
      host.process.child.kill('SIGSTOP');
      await sleep(2000).finally(() => host.process.child.kill('SIGCONT'));
      await sleep(8000);
    }
  });
  report(
    'From the end of a tone in the guest to silence, after a minute with six stalls of 2 s',
    withUnit(late, 'ms'),
    `${withUnit(first, 'ms')} after two seconds`,
  );
});
