/** Follows the manual's commands for the service and for a bridge under a real systemd. The tests build on each other. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { ApiUser } from '../support/api-user.ts';
import { runInGuest } from '../support/guest-shell.ts';
import { guestImage, guestVm } from '../support/manifests.ts';
import { manualCodeBlock } from '../support/manual.ts';
import { baseConfig } from '../support/one-host.ts';
import { root, until } from '../support/processes.ts';
import { findWork, leaveWork } from '../support/suspend.ts';
import { spiceAccepts } from '../support/viewers.ts';
import { startContainer } from './container.ts';

const page = 'install/one-host.md';
const runFolder = '/var/lib/hotdesk/data/vms/desk/run';
const folder = mkdtempSync(join(tmpdir(), 'hotdesk-service-'));
const addBridge = 'ip link add br0 type bridge && ip address add 10.77.0.1/24 dev br0 && ip link set br0 up';
let container, url, alice;

const qemuPid = () => container.sh(`cat ${runFolder}/qemu.pid`);
const inGuest = (command) => runInGuest(container.connect(`${runFolder}/serial.sock`), command);
const doctor = () => container.sh(manualCodeBlock(page, 'Check the service', 'sh'));
const signIn = async () => (alice = await until('the portal answers', () => ApiUser.signIn(url, 'alice')));

beforeAll(async () => {
  execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: root, stdio: 'ignore' });
  const [tarball] = readdirSync(folder);
  mkdirSync(join(folder, 'vms'));
  copyFileSync(guestImage(), join(folder, 'vms/guest.iso'));
  const vm = await guestVm('desk', {
    suspend: true,
    spice: { port: 'auto' },
    vm: { networks: [{ user: {} }, { tap: {} }] },
  });
  vm.spec.vm.disks[0].cdrom.image = 'guest.iso';
  writeFileSync(join(folder, 'vms/desk.yaml'), stringify(vm));
  writeFileSync(join(folder, 'config.yaml'), stringify(baseConfig));

  container = await startContainer({ [folder]: '/mnt' });
  await container.sh(`npm install --global --offline /mnt/${tarball}
    cp -r /mnt /root/first && cd /root/first && mkdir data
    ${addBridge}
    ${manualCodeBlock(page, 'Run Hotdesk as a service', 'sh')}`);
  url = `http://127.0.0.1:${await container.forward(8080)}/`;
  await signIn();
});

afterAll(async () => {
  await container?.close();
  rmSync(folder, { recursive: true, force: true });
});

test('until the helper has its rights, a start fails and the doctor says what to run', async () => {
  await alice.start('desk', { state: 'failed' });
  expect(await container.sh('journalctl --unit hotdesk')).toMatch(
    /cannot join the bridge br0 .*Run hotdesk doctor/,
  );
  expect(await doctor()).toMatch(
    /^warning +Bridge helper: hotdesk cannot run .*\n.* --add root 'hotdesk' 4750 /m,
  );
  await alice.stop('desk');
});

test('the doctor names a bridge that the helper may not use', async () => {
  await container.sh(manualCodeBlock(page, 'Let guests join a bridge', 'sh'));
  await container.sh('sed -i s/br0/br1/ /etc/qemu/bridge.conf');
  expect(await doctor()).toMatch(
    /^warning +Bridge br0: a VM cannot join it: access denied by acl file\n.*"allow br0"/m,
  );
  await container.sh('sed -i s/br1/br0/ /etc/qemu/bridge.conf');
  expect(await doctor()).toMatch(/^ok +Bridge br0/m);
});

test('the guest reaches the bridge, from a QEMU that is not root and has its whole sandbox', async () => {
  await alice.start('desk');
  const ping = 'ip address add 10.77.0.2/24 dev eth1; ip link set eth1 up; ping -c 1 -w 20 10.77.0.1';
  expect(await inGuest(ping)).toContain('1 packets received');
  const pid = await qemuPid();
  expect(await container.sh(`ps -o user=,args= ${pid}`)).toMatch(
    /^hotdesk .*elevateprivileges=deny,spawn=deny/,
  );
  expect(await container.sh(`cat /proc/${pid}/status`)).toMatch(/^NoNewPrivs:\t1\nSeccomp:\t2$/m);
  expect(await doctor()).toMatch(/^ok +Ports: .*\nok +Existing VMs/m);
});

test('the doctor names what root has left in the data folder', async () => {
  const data = '/var/lib/hotdesk/data';
  await container.sh(`mkdir -m 700 ${data}/vms/roots`);
  expect(await doctor()).toMatch(/^warning +Data folder: hotdesk cannot use .*roots\n.*chown -R hotdesk: /m);
  await container.sh(`rmdir ${data}/vms/roots && chown root ${data}/lock`);
  await expect(doctor()).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^failure +Data folder: .*lock$/m),
  });
  await container.sh(`chown hotdesk ${data}/lock`);
});

test('a restart leaves the guest running, and its console opens afterwards', async () => {
  const [pid, service] = [await qemuPid(), await container.sh('systemctl show -P MainPID hotdesk')];
  await container.sh('systemctl restart hotdesk');
  await signIn();
  expect(await container.sh('systemctl show -P MainPID hotdesk')).not.toBe(service);
  await alice.waitForVm('desk', { state: 'running' });
  expect(await qemuPid()).toBe(pid);
  expect(await inGuest('ping -c 1 -w 20 10.77.0.1')).toContain('1 packets received');
  const file = await alice.connectionFile('desk');
  const port = await container.forward(Number(file.port));
  expect(await spiceAccepts({ ...file, port })).toBe(true);
});

test('a reboot suspends the guest, which then goes on with its work and its bridge', async () => {
  await inGuest(leaveWork);
  await container.reboot();
  // The container boots only to basic.target.
  await container.sh(`${addBridge}; systemctl start hotdesk`);
  await signIn();
  await alice.waitForVm('desk', { state: 'running', suspendProblem: null });
  expect(await inGuest(findWork)).toBe('unsaved');
  expect(await inGuest('ping -c 1 -w 20 10.77.0.1')).toContain('1 packets received');
});

test('a stop is clean and leaves the guest running, and the next start can shut the guest down', async () => {
  const pid = await qemuPid();
  await container.sh('systemctl stop hotdesk');
  expect(await container.sh('systemctl show -p ActiveState,Result hotdesk')).toBe(
    'Result=success\nActiveState=inactive',
  );
  expect(await inGuest('echo alive')).toBe('alive');
  await container.sh('systemctl start hotdesk');
  await signIn();
  await alice.waitForVm('desk', { state: 'running' });
  await alice.stop('desk');
  await until('QEMU and its tap device are gone', () =>
    container.sh(`! test -e /proc/${pid} && test -z "$(ip link show master br0)" && echo gone`),
  );
});
