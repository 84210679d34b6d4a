/** The steps of docs/run/classroom.md from "Publish" on, in the browser. They are the same on one host and on Kubernetes. */
import { expect, type Page } from '@playwright/test';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { drawn } from '../e2e/screen.ts';
import { inSession, leaveSession } from './desktop.ts';
import { root, until } from './processes.ts';

const expectSoon = expect.configure({ timeout: 600_000 });
const button = (within: Pick<Page, 'getByRole'>, name: string) =>
  within.getByRole('button', { name, exact: true });

export const classroomConfig = {
  rolesByUser: { alice: ['teacher'], bob: ['student'] },
  syncPreviewsFor: [{ role: 'student' }],
  console: { openIn: 'browser' },
};

/** The example, with a pool of one and no spare, since two emulated desktops crawl on two cores. */
export function classroomManifests() {
  const text = readFileSync(join(root, 'manifests/examples/vms/classroom.yaml'), 'utf8');
  return parseAllDocuments(text.replace('size: 30', 'size: 1').replace('warm: 5', 'warm: 0')).map((each) =>
    each.toJS(),
  );
}

/** A Debian package with the program `greet`, since tests have no mirror. */
function greetPackage() {
  const folder = mkdtempSync(join(tmpdir(), 'hotdesk-'));
  for (const name of ['DEBIAN', 'usr/bin'])
    mkdirSync(join(folder, 'greet', name), { recursive: true, mode: 0o755 });
  const control = 'Package: greet\nVersion: 1\nArchitecture: all\nMaintainer: Hotdesk\nDescription: greets\n';
  writeFileSync(join(folder, 'greet/DEBIAN/control'), control);
  writeFileSync(join(folder, 'greet/usr/bin/greet'), '#!/bin/sh\necho hello\n', { mode: 0o755 });
  execFileSync('dpkg-deb', ['--root-owner-group', '--build', join(folder, 'greet')]);
  const buffer = readFileSync(join(folder, 'greet.deb'));
  rmSync(folder, { recursive: true });
  return { name: 'greet.deb', mimeType: 'application/octet-stream', buffer };
}

interface Classroom {
  /** Both are signed in. */
  teacher: Page;
  student: Page;
  inGuest: (vm: string, command: string) => Promise<string>;
  screenshotPath: (name: string) => string;
}

const identity = [
  'cat /etc/machine-id',
  'hostname',
  'cat /etc/ssh/ssh_host_*_key.pub',
  'grep -h ^CLIENTID= /run/systemd/netif/leases/*',
].join('; ');

export async function updateAndRollBack({ teacher, student, inGuest, screenshotPath }: Classroom) {
  const image = teacher.getByRole('article', { name: 'classroom', exact: true });
  const version = (number: number) => image.getByRole('listitem', { name: `Version ${number}` });
  const publish = async (number: number, note: string) => {
    await expectSoon(button(image, 'Publish')).toBeEnabled();
    await button(image, 'Publish').click();
    await teacher.getByLabel('What has changed?').fill(note);
    await teacher.keyboard.press('Enter');
    await expectSoon(image).toContainText('Trying whether it boots');
    await teacher.screenshot({ path: screenshotPath(`publishing-${number}`) });
    await expectSoon(image).not.toContainText('Trying whether it boots');
    await expect(version(number)).toContainText('Current');
    await expect(image).not.toContainText('share the machine id');
  };
  const onMember = async (number: number, command: string) => {
    await expectSoon(image).not.toContainText('Not on the current version');
    await button(student.getByRole('article', { name: 'Classroom', exact: true }), 'Open desktop').click();
    await drawn(student);
    await expect(version(number)).toContainText('1 VM, 1 running');
    const outputs = [
      await inGuest('classroom-001', inSession('bob', command)),
      await inGuest('classroom-001', identity),
    ];
    await button(student, 'Back to the desktops').click();
    return outputs;
  };

  await teacher.getByRole('link', { name: 'Images' }).click();
  await expectSoon(button(image, 'Publish')).toBeEnabled();
  await publish(1, 'Debian as built');

  await button(image, 'Open desktop').click();
  await drawn(teacher);
  await expectSoon(button(teacher, 'Send files')).toBeEnabled();
  await teacher.locator('input[type=file]').setInputFiles(greetPackage());
  const asMaintainer = (command: string) => inGuest('classroom-master', inSession('maintainer', command));
  await until('the package has arrived', async () =>
    (await asMaintainer('ls */greet.deb')).endsWith('/greet.deb'),
  );
  await asMaintainer('setsid -f sudo apt install -y ./*/greet.deb >/tmp/apt.log 2>&1');
  await until(
    'it is installed',
    async () => (await asMaintainer('pgrep -x apt || greet')) === 'hello',
    300_000,
  );
  const masters = (await inGuest('classroom-master', identity)).split('\n');
  expect(masters).toHaveLength(6);
  await leaveSession(asMaintainer, 'halt');
  await button(teacher, 'Show my desktops').click({ timeout: 300_000 });
  await publish(2, 'Adds greet');

  const [greeting, members] = await onMember(2, 'greet; sudo -n true 2>/dev/null || echo no root');
  expect(greeting).toBe('hello\nno root');
  expect(members.split('\n')).toHaveLength(6);
  expect(members).toContain('\nclassroom-001\n');
  const firstWords = (line: string) => line.split(' ', 2).join();
  for (const line of members.split('\n')) expect(masters.map(firstWords)).not.toContain(firstWords(line));
  expect(await inGuest('classroom-001', 'systemctl is-system-running')).toBe('running');

  await button(version(1), 'Roll back').click();
  await expect(version(1)).toContainText('Current');
  await expectSoon(image).toContainText('1 VM follows by itself');
  await teacher.screenshot({ path: screenshotPath('rolled-back') });
  await button(student, 'Hand back').click();
  await button(student.getByRole('alertdialog'), 'Hand back').click();
  const [after, next] = await onMember(1, 'command -v greet || echo gone');
  expect(after).toBe('gone');
  expect(next.split('\n')[0]).not.toBe(members.split('\n')[0]);
}
