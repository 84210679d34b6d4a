/** Tests Hotdesk as a new user gets it: packed from the last commit, and installed outside the checkout. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findQemu } from '../../operator/src/runner/qemu/daemon.ts';
import { ApiUser } from '../support/api-user.ts';
import { root, until } from '../support/processes.ts';
import { spiceAccepts } from '../support/viewers.ts';

const workFolder = mkdtempSync(join(tmpdir(), 'hotdesk-install-'));
const clone = join(workFolder, 'clone');

// `npm run` sets variables and PATH entries that point at the checkout, so they are removed.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
  ),
  PATH: process.env
    .PATH!.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};
const run = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd, env })).stdout.trim();

beforeAll(() => run(workFolder, 'git', 'clone', '--quiet', root, clone));
afterAll(() => rmSync(workFolder, { recursive: true, force: true }));

async function tarball() {
  await run(clone, 'npm', 'ci');
  return join(clone, (await run(clone, 'npm', 'pack')).split('\n').at(-1)!);
}

describe.each([
  ['the tarball', tarball],
  ['a git URL', async () => `git+file://${clone}`],
])('installed from %s', (name, source) => {
  // The folder's name contains a space, as a real home folder's may.
  const home = join(workFolder, name);
  const installed = join(home, 'node_modules/hotdesk');
  const contents = () => run(installed, 'find', '.', '-printf', '%p %s %T@\n');

  beforeAll(async () => {
    mkdirSync(home);
    writeFileSync(join(home, 'package.json'), '{}');
    await run(home, 'npm', 'install', await source());
  });

  test('npx hotdesk demo lets Alice open her desktop, and writes nothing into the package', async () => {
    const before = await contents();
    const demo = spawn('npx', ['--no', 'hotdesk', 'demo', '--tiny', '--port', '0'], {
      cwd: home,
      env: { ...env, XDG_DATA_HOME: home },
      detached: true,
    });
    let output = '';
    for (const stream of [demo.stdout, demo.stderr]) stream.on('data', (data) => (output += data));
    let ended = false;
    const closed = once(demo, 'close').then(() => (ended = true));
    // Signal the whole process group, as a terminal does.
    const ctrlC = () => (ended || process.kill(-demo.pid!, 'SIGINT')) && closed;
    onTestFinished(async () => void (await ctrlC()));

    await until('the demo is ready', () => ended || output.includes('Ctrl-C'), 240_000);
    expect(output).toContain('Hotdesk is ready');
    const alice = new ApiUser(/ready at (\S+)/.exec(output)![1]);
    const script = /src="(.+?\.js)"/.exec(await alice.must('GET', './'))![1];
    expect(await alice.must('GET', script)).toContain('Open desktop');
    await alice.signInThrough('demo', 'alice');
    await alice.start('alice-desktop');
    expect(await spiceAccepts(await alice.connectionFile('alice-desktop'))).toBe(true);
    await until('the guest has booted', async () => (await alice.vm('alice-desktop')).os);

    const runFolder = join(home, 'hotdesk/demo/vms/alice-desktop/run');
    expect(await findQemu(runFolder)).toBeDefined();
    await ctrlC();
    expect(await findQemu(runFolder)).toBeUndefined();
    expect(await contents()).toBe(before);
  });

  // The demo guest's ISO is cached, so the test above would pass even without these files.
  test("the guests' files are all there, and their scripts can be run", async () => {
    for (const path of (await run(clone, 'git', 'ls-files', 'operator/guest')).split('\n')) {
      const [inClone, inPackage] = [clone, installed].map(
        (folder) => statSync(join(folder, path)).mode & 0o100,
      );
      expect(inPackage, path).toBe(inClone);
    }
  });

  test('the package has the notices of the libraries in its server and its page', () => {
    const notices = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    expect(notices).toMatch(/^express \d/m);
    expect(notices).toMatch(/^@novnc\/novnc \d/m);
    expect(notices).toContain('Mozilla Public License Version 2.0');
    expect(notices).not.toContain(workFolder);
  });

  test('systemd finds no error in the unit', async () => {
    const unit = readFileSync(join(installed, 'systemd/hotdesk.service'), 'utf8');
    // systemd-analyze checks that the program exists, and searches only the system's own folders.
    const localUnit = unit.replace('ExecStart=hotdesk', `ExecStart="${installed}/bin/hotdesk.js"`);
    writeFileSync(join(home, 'hotdesk.service'), localUnit);
    const verify = promisify(execFile)('systemd-analyze', ['verify', join(home, 'hotdesk.service')]);
    expect((await verify).stderr).not.toContain('hotdesk');
  });
});
