/** `tests/desktop` builds a whole image, and boots it. */
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bareVm, disk, poolFrom } from '../support/manifests.ts';
import { hotdesk, runToEnd, until } from '../support/processes.ts';
import { startHost } from './start-host.ts';

test('a wrong option is named, and nothing is written or replaced', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'hotdesk-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'old.qcow2'), '');
  const build = (name: string, ...options: string[]) =>
    runToEnd(...hotdesk('build-image', join(folder, name), ...options));
  const wrong = {
    '--language': 'de_DE; id',
    '--keyboard': 'de"',
    '--time-zone': '../../etc/shadow',
    '--size': '1Gi',
    '--package': 'gimp,--allow-unauthenticated',
    '--shared-home': 'files:/home\n/dev/vda /mnt',
  };
  const { code, output } = await build('new.qcow2', ...Object.entries(wrong).flat());
  expect([code, output.match(/^--[\w-]+(?=: give)/gm)]).toEqual([1, Object.keys(wrong)]);
  expect((await build('old.qcow2')).output).toContain('exists, and VMs may stand on it');
  expect((await build('new.img')).output).toContain('must end in .qcow2');
  expect(readdirSync(folder)).toEqual(['old.qcow2']);
});

test('a pool waits for an image that is being built, shows how far it is, and then starts', async () => {
  const { host, alice } = await startHost();
  const image = join(host.vms, 'base.img');
  writeFileSync(`${image}.progress`, '40% done, installing the desktop   ');
  const vm = await bareVm('any', { vm: { disks: [{ ...disk(), baseImage: 'base.img' }] } });
  host.apply(await poolFrom(vm, 'lab', { size: 1, warm: 1 }));
  const pool = () => alice.must('GET', 'api/pools/lab');
  await until('the tile shows the progress', async () => (await pool()).awaitedImage);
  expect(await pool()).toMatchObject({
    awaitedImage: 'base.img: 40% done, installing the desktop.',
    problem: null,
  });
  await alice.must('PUT', 'api/pools/lab/assignment');
  const { vm: held } = await until('Alice holds a VM', () => pool().then((view) => view.vm && view));
  expect(held).toMatchObject({ state: 'starting', notices: [{ type: 'WaitingForImage' }] });
  writeFileSync(image, Buffer.alloc(2 ** 20));
  await alice.waitForVm('lab-001', { state: 'running' });
  await expect.poll(pool).toMatchObject({ awaitedImage: null, vm: { notices: [] } });
});
