import { execFileSync } from 'node:child_process';
import { alert, button, expect, signIn, test, tile } from '../e2e/fixtures.ts';
import { drawn } from '../e2e/screen.ts';
import { copyCommand, desktopVm, inSession, leaveSession } from '../support/desktop.ts';
import { poolFrom } from '../support/manifests.ts';
import { root } from '../support/processes.ts';

const lastRelease = '409986ef32ff80efe383e27eff0cbc98cadc961a';
const member = 'room-001';

test("a guest with the last release's login agent logs in, shares its clipboard, and is handed on", async ({
  page,
  startHost,
}) => {
  const spec = { size: 1, warm: 1, loginOnAssignment: true, releaseOnLogout: true };
  const pool = await poolFrom(await desktopVm('any'), 'room', spec);
  const host = await startHost([pool], { console: { openIn: 'browser' } });
  const run = (command: string) => host.inGuest(member, inSession('alice', command));
  const hasGreeted = () => host.condition(member, 'VmopAgentConnected')?.status;
  await expect.poll(() => host.qemuPid(member)).toBeTruthy();
  await expect.poll(hasGreeted, { timeout: 400_000 }).toBe('True');

  const archive = ['archive', '--format=tar.gz', `${lastRelease}:operator/guest/agent`];
  // A terminal takes only short lines.
  const lines = execFileSync('git', archive, { cwd: root }).toString('base64').replaceAll(/.{76}/g, '$&\n');
  const install = `rm -r /usr/local/libexec/vmop-agent* /etc/xdg/autostart/follow-screen.desktop
    mkdir /tmp/agent; base64 -d <<END | tar xz -C /tmp/agent\n${lines}\nEND\nsh /tmp/agent/install`;
  expect(await host.inGuest(member, install)).toContain('installed, for lightdm');
  expect(await host.inGuest(member, 'grep -c resume /usr/local/libexec/vmop-agent')).toBe('0');

  await signIn(page, host.url, 'alice');
  await button(tile(page, 'room'), 'Open desktop').click();
  await drawn(page);
  await expect(button(page, 'Send files')).toBeEnabled();
  await run(copyCommand('Grüße'));
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe('Grüße');

  const pid = await host.qemuPid(member);
  await (await host.signIn('alice')).must('DELETE', 'api/pools/room/assignment');
  await page.context().clearCookies();
  await signIn(page, host.url, 'bob');
  await button(tile(page, 'room'), 'Open desktop').click();
  await drawn(page);
  expect([await host.inGuest(member, 'pgrep -u alice'), await host.qemuPid(member)]).toEqual(['', pid]);

  // This agent's word is not enough for releaseOnLogout.
  await leaveSession((command) => host.inGuest(member, inSession('bob', command)), 'logout');
  await expect(alert(page, 'You have logged out')).toBeVisible();
  await button(page, 'Log in again').click();
  await expect.poll(() => host.stored('vm', member).status.loggedInUser).toBe('bob');
  expect(host.log.match(/Assigned to bob/g)).toHaveLength(1);
});
