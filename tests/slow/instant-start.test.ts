import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startHost } from '../integration/start-host.ts';
import { checkDisks, diskVm, publish, readMark, vmImage, writeMark } from '../support/checkpoints.ts';
import {
  handBack,
  identity,
  instantPool,
  instantStart,
  onOwnBridge,
  parentOf,
  parentsOf,
  take,
  tinyPool,
} from '../support/instant-start.ts';
import { bareVm, disk, guestImage, guestVm } from '../support/manifests.ts';
import { OneHost } from '../support/one-host.ts';
import { root, until } from '../support/processes.ts';
import { findWork, leaveWork, suspend } from '../support/suspend.ts';

const slow = { timeout: 400_000 };
const MiB = 2 ** 20;
/** The address of init's stack, which is drawn at each boot. */
const bootId = 'grep stack /proc/1/maps | cut -d- -f1';
const cloneOf = (host: OneHost, vm: string) => host.stored('vm', vm).status.clone;
const checksums = (folder: string) => execFileSync('sh', ['-c', 'cksum */*'], { cwd: folder }).toString();

test('members are clones of one boot, and nothing that a holder does reaches another', slow, async () => {
  const vm = { networks: [{ user: {} }], disks: [disk('300Mi')], powerdownTimeout: 3600, maximumCpus: 2 };
  // Two guests that boot would not fit.
  const { host, alice } = await startHost([await tinyPool({}, { suspend: true, vm })], {
    capacity: { memory: '500Mi' },
  });
  const [bob, admin] = [await host.signIn('bob'), await host.signIn('admin')];
  const parent = await parentOf(host);
  const before = checksums(parentsOf(host));
  const [first, second] = [await take(alice), await take(bob)];
  const [inFirst, inSecond] = [first, second].map((name) => (command: string) => host.inGuest(name, command));
  const boot = await inFirst(bootId);
  expect(await inSecond(bootId)).toBe(boot);
  expect(await alice.vm(first)).toMatchObject({ loggedInUser: 'alice', notices: [] });
  expect(await inSecond('ping -c 1 -w 20 10.0.2.2 || ping -c 1 -w 20 10.0.2.2; nproc')).toMatch(
    /1 packets rec.*2$/s,
  );

  const fleet = await admin.must('GET', 'api/fleet');
  const clones = fleet.vms.flatMap(({ clone }) => clone ?? []);
  expect(clones).toMatchObject(Array(2).fill({ parent: parent.id, sharedRam: parent.bytes }));
  const promised = clones.map(({ ownRam }) => Math.min(ownRam + 64 * MiB, 256 * MiB));
  expect(fleet.capacity.promisedMemory).toBe(parent.bytes + promised[0] + promised[1]);
  expect(fleet.pools[0].instantStart).toEqual({
    state: 'ready',
    message: expect.stringMatching(/^People wait for a login. .* with demo. Clones may draw the same random/),
  });
  const ram = /parents\/lab\/\w+\/ram\n.*?Shared_Clean: +(\d+)/s;
  expect(
    Number(ram.exec(readFileSync(`/proc/${await host.qemuPid(first)}/smaps`, 'utf8'))![1]),
  ).toBeGreaterThan(1000);

  // Memory that a guest frees would be punched out of the shared file, if a clone had a balloon.
  await inFirst(
    `${leaveWork}; ${writeMark('alice')}; ${writeMark('alice', 'vdb')}; head -c 60m /dev/urandom >/tmp/big; rm /tmp/big`,
  );
  const look = `${findWork}; ${readMark()}; ${readMark('vdb')}; ls -1 /home`;
  expect(await inSecond(look)).toBe('nothing\nbob\nguest');

  host.configure({});
  await suspend(alice, first);
  expect(await alice.start(first, { state: 'running', booted: true })).toMatchObject({
    loggedInUser: 'alice',
  });
  expect(await inFirst(`${findWork}; hostname; ping -c 1 -w 20 10.0.2.2`)).toMatch(
    new RegExp(`^unsaved\n${first}.*1 packets rec`, 's'),
  );
  expect(cloneOf(host, first)).toBeUndefined();

  // This guest would never shut down.
  await inFirst('rm /sbin/shutdown');
  await handBack(alice);
  expect(await take(await host.signIn('carol'))).toBe(first);
  expect(await inFirst(`${look}; ${bootId}`)).toBe(`nothing\ncarol\nguest\n${boot}`);
  expect(host.log).not.toContain('did not shut down');

  await bob.must('POST', `api/vms/${second}/reset`);
  await bob.waitForVm(second, { booted: false });
  await bob.waitForVm(second, { booted: true, loggedInUser: 'bob' });
  expect(await inSecond(`hostname; ${bootId}`)).toMatch(new RegExp(`^${second}\n(?!${boot})`));
  expect(checksums(parentsOf(host))).toBe(before);
});

test('two clones on a bridge have no identity in common', slow, async () => {
  const vm = { networks: [{ tap: { bridge: 'br0' } }] };
  const router = await guestVm('router', { vm: { ...vm, state: 'Running' } });
  // The cloud kernel has no vmgenid.
  const pool = await tinyPool({ warm: 0 }, { vm }, { baseImage: guestImage('--generic') });
  const host = await OneHost.start([router, pool], {}, onOwnBridge);
  onTestFinished(() => host.close());
  const leases = String.raw`printf 'start 192.0.2.10\nend 192.0.2.20\ninterface eth0\nlease_file /run/leases\n' >/run/dhcp.conf`;
  await until('the router runs', () => host.inGuest('router', 'echo yes'));
  await host.inGuest('router', `killall udhcpc; ifconfig eth0 192.0.2.1; ${leases}; udhcpd /run/dhcp.conf`);
  const { createdAt } = await parentOf(host);
  await until(
    'the parent is older than a wrong clock could hide',
    () => Date.now() > Date.parse(createdAt) + 8000,
  );
  pool.spec.warm = 2;
  host.apply(pool);

  const lines: string[] = [];
  for (const name of ['lab-001', 'lab-002']) {
    await until(`${name} is a clone`, () => cloneOf(host, name));
    const [before, clock, after] = [Date.now(), await host.inGuest(name, 'date +%s'), Date.now()];
    expect(Number(clock) * 1000).toSatisfy((time: number) => time > before - 5000 && time < after + 2000);
    expect(await host.inGuest(name, 'hostname; dmesg | grep -c "virtual machine fork"')).toBe(`${name}\n1`);
    const address = await until('it has an address', () =>
      host.inGuest(name, "ip a | grep -o 'inet 192[0-9.]*'"),
    );
    lines.push(address, ...(await host.inGuest(name, identity)).split('\n'));
  }
  expect([...new Set(lines)]).toHaveLength(12);
});

test(
  'a new version or template makes a new parent, and the old one goes with its last clone',
  slow,
  async () => {
    const pool = await tinyPool({ wipeOnRelease: false, warm: 1, size: 3 }, {}, { image: 'room' });
    const { host, alice } = await startHost([await diskVm('master'), vmImage('room', 'master'), pool]);
    await until('the pool waits', async () =>
      /version of the image/.test((await instantStart(host, ['Preparing'])).message),
    );
    await publish(alice, 'room');
    const first = await parentOf(host);
    const held = await take(alice);
    expect(await alice.vm(held)).toMatchObject({ imageVersion: 1 });
    expect(cloneOf(host, held).parent, 'the spare that booted meanwhile is not handed out').toBe(first.id);
    await host.inGuest(held, writeMark('alice'));

    await alice.start('master', { booted: true });
    await host.inGuest('master', writeMark('two'));
    await alice.stop('master');
    await publish(alice, 'room');
    const second = await parentOf(host, { old: first.id });
    const bob = await host.signIn('bob');
    const next = await take(bob);
    expect([await host.inGuest(next, readMark()), cloneOf(host, next).parent]).toEqual(['two', second.id]);
    expect(readdirSync(parentsOf(host)).sort()).toEqual([first.id, second.id].sort());

    await alice.stop(held);
    await expect.poll(() => readdirSync(parentsOf(host))).toEqual([second.id]);
    await alice.start(held, { booted: true });
    expect([await host.inGuest(held, readMark()), cloneOf(host, held)]).toEqual(['alice', undefined]);

    pool.spec.template.vm.maximumRam = '288Mi';
    host.apply(pool);
    const third = await parentOf(host, { old: second.id });
    const spare = ['lab-001', 'lab-002', 'lab-003'].find((name) => name !== held && name !== next)!;
    await expect.poll(() => cloneOf(host, spare)?.parent).toBe(third.id);

    Object.assign(pool.spec, { instantStart: false, warm: 0 });
    host.apply(pool);
    await Promise.all([alice.stop(held), bob.stop(next)]);
    await expect.poll(() => readdirSync(join(host.data, 'store/vm'))).not.toContain('lab-parent.json');
    expect(readdirSync(parentsOf(host))).toEqual([]);
    expect(JSON.stringify(host.stored('pool', 'lab').status)).not.toContain('InstantStart');
    expect(checkDisks(host.data)).toBeGreaterThan(4);
  },
);

test('a guest with UEFI, and less than its most CPUs and RAM, is cloned and suspended', slow, async () => {
  const disks = [disk(), { cdrom: { image: guestImage('--generic') }, bootindex: 0 }];
  const sizes = { maximumCpus: 4, currentCpus: 2, maximumRam: '512Mi', currentRam: '384Mi' };
  const vm = { firmware: 'uefi', ...sizes, networks: [{ user: {} }], disks };
  const pool = await instantPool(await bareVm('any', { suspend: true, vm }), { size: 1 });
  const { host, alice } = await startHost([pool]);
  const { id } = await parentOf(host);
  const name = await take(alice);
  expect(cloneOf(host, name).parent).toBe(id);
  const facts = 'hostname; ls -d /sys/firmware/efi; nproc';
  expect(await host.inGuest(name, `${leaveWork}; ${facts}`)).toBe(`${name}\n/sys/firmware/efi\n2`);
  await suspend(alice, name);
  await alice.start(name);
  expect(await host.inGuest(name, findWork)).toBe('unsaved');
});

test("the last release's tiny guest is cloned too, and the pool says what it lacks", slow, async () => {
  const sources = mkdtempSync(join(tmpdir(), 'hotdesk-release-'));
  onTestFinished(() => rmSync(sources, { recursive: true }));
  const build = 'git archive 409986ef32ff operator/guest | tar x -C "$0" && "$0/operator/guest/demo/build"';
  const image = execFileSync('sh', ['-c', build, sources], { cwd: root, encoding: 'utf8' }).trim();
  const template = await bareVm('any', {
    vm: { maximumRam: '256Mi', disks: [{ cdrom: { image }, bootindex: 0 }] },
  });
  const { host, alice } = await startHost([await instantPool(template, { size: 1, wipeOnRelease: false })]);
  expect((await instantStart(host, ['Limited'])).message).toMatch(/^People wait for a login.*too old/);
  for (const round of [1, 2]) {
    expect(await alice.vm(await take(alice))).toMatchObject({ loggedInUser: 'alice' });
    expect(cloneOf(host, 'lab-001'), `with no disk, start ${round} is a clone`).toBeDefined();
    expect(await host.inGuest('lab-001', 'hostname')).toBe('lab-001');
    await alice.stop('lab-001');
  }
});

test('members boot where there can be no parent, and the pool says why', slow, async () => {
  const { host, alice } = await startHost([
    await instantPool(await bareVm('any'), { loginOnAssignment: false }),
    await instantPool(await bareVm('any', { vm: { useTpm: true } }), {}, 'keys'),
  ]);
  expect((await instantStart(host, ['Impossible'], 'keys')).message).toMatch(/^Members boot.*TPM/);
  expect((await instantStart(host, ['Failed'])).message).toMatch(/^Members boot.*found nothing to boot/);
  expect(cloneOf(host, await take(alice))).toBeUndefined();
  expect(readdirSync(parentsOf(host))).toEqual([]);
  expect((await alice.call('GET', 'api/vms/lab-parent')).status).toBe(404);
});
