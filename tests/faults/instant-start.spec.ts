import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '../e2e/fixtures.ts';
import { checkDisks, fillUp, leftovers } from '../support/checkpoints.ts';
import { handBack, instantStart, parentOf, parentsOf, take, tinyPool } from '../support/instant-start.ts';
import type { OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';
import { haltAt, hasEnded, test } from './disk-faults.ts';

const member = 'lab-001';
const statusOf = (host: OneHost) => host.stored('vm', member).status;
const pidIn = (folder: string) => Number(readFileSync(join(folder, 'qemu.pid'), 'utf8'));
const isWiped = (host: OneHost) => statusOf(host).freshDisks && !statusOf(host).hasRun;

test('a kill while the parent is made, or at any step of cloning, leads to a machine of its own', async ({
  startHost,
}) => {
  test.slow();
  const host = await startHost([await tinyPool({ size: 1 }, { vm: { networks: [{ user: {} }] } })]);
  const booting = await until('the parent boots', () => pidIn(join(host.runFolder('lab-parent'), 'trial')));
  await host.restart('SIGKILL');
  await until('its QEMU has ended with the portal', () => hasEnded(booting));
  const { id } = await parentOf(host);
  expect(readdirSync(parentsOf(host))).toEqual([id]);

  const [alice, run] = [await host.signIn('alice'), host.runFolder(member)];
  const state = () => JSON.parse(readFileSync(join(run, 'runner.json'), 'utf8'));
  let askedAt = 0;
  const isNew = () => state().startedAt > askedAt;
  const steps = {
    'in the copy of the disk': () => existsSync(join(run, '../disks/disk-0.qcow2.new')),
    'when QEMU starts': () => isNew() && pidIn(run),
    'in the stream': () => isNew() && existsSync(join(run, 'migration.sock')),
    'with its identity': () => isNew() && !state().needsIdentity,
  };
  for (const victim of ['portal', 'QEMU']) {
    for (const [step, hasCome] of Object.entries(steps).slice(victim === 'QEMU' ? 2 : 0)) {
      await until('the member is new', () => isWiped(host));
      askedAt = Date.now();
      await alice.must('PUT', 'api/pools/lab/assignment');
      haltAt(host, hasCome);
      if (victim === 'portal') await host.restart('SIGKILL');
      else {
        process.kill(pidIn(run), 'SIGKILL');
        host.process.child.kill('SIGCONT');
      }
      await take(alice);
      await expect
        .poll(() => host.inGuest(member, 'hostname; ls /home /sys/class/net | xargs'), {
          message: `${victim} ${step}`,
        })
        .toBe(`${member}\n/home: alice guest /sys/class/net: eth0 lo`);
      expect(leftovers(join(host.data, 'vms', member))).toEqual([]);
      await handBack(alice);
    }
  }
});

test('a member boots if its parent is damaged, and the pool makes another', async ({ startHost }) => {
  test.slow();
  const host = await startHost([await tinyPool({ size: 1 })]);
  const alice = await host.signIn('alice');
  const withDamage = async (
    id: string,
    name: string,
    damage: (content: Buffer) => Buffer | string,
    cause: RegExp,
  ) => {
    const file = join(parentsOf(host), id, name);
    renameSync(file, join(host.folder, 'good'));
    writeFileSync(file, damage(readFileSync(join(host.folder, 'good'))));
    await take(alice);
    expect(statusOf(host)).toMatchObject({
      loggedInUser: 'alice',
      cloneFailure: { parent: id, message: expect.stringMatching(cause) },
    });
    expect(statusOf(host).clone).toBeUndefined();
    await alice.stop(member);
    expect(checkDisks(join(host.data, 'vms', member))).toBe(1);
    if (existsSync(file)) renameSync(join(host.folder, 'good'), file);
    await handBack(alice);
  };
  const old = (await parentOf(host)).id;
  await withDamage(old, 'devices', (content) => content.subarray(0, -1000), /checksum is wrong/);
  const { id } = await parentOf(host, { old });
  await withDamage(id, 'ram', (content) => content.subarray(0, 2 ** 20), /ram is missing, or has changed/);
  await withDamage(id, 'machine-type.txt', () => 'pc-q35-6.2', /Machine type received/);
  expect((await instantStart(host, ['CannotClone'])).message).toMatch(
    /^Members boot. lab-001 could not be cloned/,
  );
  await take(alice);
  expect(statusOf(host).clone.parent).toBe(id);
  await instantStart(host, ['Limited']);
  expect(readdirSync(parentsOf(host))).toEqual([id]);
});

test('a disk that fills up while the parent boots leaves nothing behind', async ({
  mountSmallDisk,
  startHost,
}) => {
  const { folder, inside, enter, expectVm } = await mountSmallDisk(512);
  expectVm(member);
  const wrapper = [...enter, 'sh', '-c', 'exec "$@" --data "$0/data"', folder];
  const host = await startHost([await tinyPool({ size: 1 })], { capacity: { reserveDisk: '1Mi' } }, wrapper);
  Object.assign(host, { data: join(inside, 'data') });
  const booting = await until('the parent boots', () => pidIn(join(host.runFolder('lab-parent'), 'trial')));
  process.kill(booting, 'SIGSTOP');
  const free = fillUp(inside, 2 ** 23);
  process.kill(booting, 'SIGCONT');
  expect((await instantStart(host, ['Failed'])).message).toMatch(/disk is full/);
  expect(readdirSync(parentsOf(host))).toEqual([]);
  free();
  await take(await host.signIn('alice'));
});
