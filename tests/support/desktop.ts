/** The real desktop of `hotdesk build-image`, with a root shell on its serial port through which tests look into it. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cachedImage } from '../../bff/src/demo/image-cache.ts';
import { bareVm, disk } from './manifests.ts';
import { hotdesk, until } from './processes.ts';

const script = join(import.meta.dirname, 'add-root-shell');
const usualOptions = ['--keyboard', 'de', '--time-zone', 'Europe/Berlin', '--package', 'xclip,xdotool'];

export const withSsh = ['--package', 'openssh-server'];

/** Builds the image unless it is cached, which takes two minutes. */
export function desktopImage(options = usualOptions) {
  const image = cachedImage(options.join(' ') + readFileSync(script, 'utf8'));
  mkdirSync(dirname(image), { recursive: true });
  if (!existsSync(image))
    execFileSync(...hotdesk('build-image', image, '--script', script, ...options), { stdio: 'inherit' });
  return image;
}

export function desktopVm(
  name: string,
  { vm = {}, display = {}, image = desktopImage(), ...spec }: any = {},
) {
  const disks = [{ ...disk('17Gi'), baseImage: image }];
  return bareVm(name, {
    ...spec,
    display: { loginTimeout: 180, ...display },
    vm: { maximumCpus: 2, maximumRam: '2Gi', disks, ...vm },
  });
}

/** A command for the guest's root shell that runs `command` in this user's session. It must have no single quote. */
export const inSession = (user: string, command: string) =>
  `su ${user} -c 'cd; export LANG=C.UTF-8 DISPLAY=:0 XDG_RUNTIME_DIR=/run/user/$(id -u); ${command}'`;

export const inBackground = (command: string) => `setsid -f ${command} >/dev/null 2>&1`;

/** Does what Xfce's menu does. `run` runs a command in the session. */
export async function leaveSession(
  run: (command: string) => Promise<string>,
  how: 'logout' | 'reboot' | 'halt',
) {
  // Xfce refuses until its start is complete, which is well after the desktop is drawn. The state 1 is "idle".
  const manager = 'org.xfce.SessionManager /org/xfce/SessionManager org.xfce.Session.Manager';
  await until(
    'Xfce has started',
    async () => (await run(`busctl --user call ${manager} GetState`)) === 'u 1',
    180_000,
  );
  await run(inBackground(`xfce4-session-logout --${how} --fast`));
}

/** For `inSession`: copies text as a program in the guest would. */
export const copyCommand = (text: string) =>
  `echo ${Buffer.from(text).toString('base64')} | base64 -d | ${inBackground('xclip -selection clipboard')}`;

export const pasteCommand = 'timeout 10 xclip -o -selection clipboard';
