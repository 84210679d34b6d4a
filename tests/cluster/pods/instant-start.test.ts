import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { handBack, identity, take, tinyPool } from '../../support/instant-start.ts';
import { guestImage } from '../../support/manifests.ts';
import { freePort } from '../../support/processes.ts';
import { install, signIn } from '../support/installation.ts';
import { inGuestNamed, pidsMatching } from '../support/vms.ts';
import { fileDisk, folderVolume, imageRepository } from '../support/volumes.ts';

test(
  'unprivileged pods on one node share the pages of a parent that they cannot write to',
  { timeout: 400_000 },
  async () => {
    const config = {
      runnerMode: 'unprivileged',
      runnerKvmResource: '',
      console: { gateway: { port: await freePort() } },
    };
    const installation = await install(config);
    await installation.enforce('restricted');
    const members = ['quick-001', 'quick-002'];
    for (const name of [...members, 'quick-parent']) await folderVolume(installation, `${name}-runner-data`);
    for (const name of members) await folderVolume(installation, `${name}-system-disk`);
    const template = { nodeName: 'node1', vm: { networks: [{ user: {} }] } };
    const pool = await tinyPool({ wipeOnRelease: false }, template, {
      ...fileDisk('256Mi'),
      baseImage: 'base.img',
    });
    await installation.create('vmpools', { ...pool, metadata: { name: 'quick' } });
    const replica = await installation.serve();
    const [alice, bob] = [await signIn(replica), await signIn(replica, 'bob')];
    const condition = async () =>
      (await installation.get('vmpools', 'quick')).status?.conditions.find(
        ({ type }) => type === 'InstantStart',
      );
    await expect
      .poll(async () => (await condition())?.message)
      .toMatch(/vmop-image-repository. Create it first/);
    await imageRepository(installation, { 'base.img': guestImage() });
    await expect.poll(condition, { timeout: 240_000 }).toMatchObject({ status: 'True' });

    expect([await take(alice, 'quick'), await take(bob, 'quick')]).toEqual(members);
    const lines: string[] = [];
    for (const name of members) {
      const { status } = await installation.get('vms', name);
      expect([status.cloneFailure, status.clone]).toEqual([undefined, expect.anything()]);
      await expect.poll(() => inGuestNamed(name, 'ls /sys/class/net')).toContain('eth0');
      lines.push(...(await inGuestNamed(name, identity)).split('\n'));
    }
    expect([...new Set(lines)]).toHaveLength(10);
    const [pid] = pidsMatching(/^[^\0]*qemu-system.*guest=quick-001\0/s);
    const [, ram, shared] = /(\/var\S+\/ram)\n.*?Shared_Clean: +(\d+)/s.exec(
      readFileSync(`/proc/${pid}/smaps`, 'utf8'),
    )!;
    expect(Number(shared)).toBeGreaterThan(1000);
    expect(() => writeFileSync(`/proc/${pid}/root${ram}`, '', { flag: 'r+' })).toThrow(/EROFS/);
    expect(
      (await installation.list('persistentvolumeclaims')).map(({ metadata }) => metadata.name),
    ).not.toContain('quick-parent-system-disk');
    await handBack(alice, 'quick');
  },
);
