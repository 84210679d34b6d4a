import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '../e2e/fixtures.ts';
import { guestVm } from '../support/manifests.ts';
import { until } from '../support/processes.ts';
import { test } from './disk-faults.ts';

const mebibytes = 24;

test('on a full disk guests pause and changes are refused, and both resume once there is space', async ({
  mountSmallDisk,
  scenario,
  page,
}) => {
  const { folder, inside, enter, expectVm } = await mountSmallDisk(mebibytes);
  ['desk', 'lab-001'].forEach(expectVm);
  const { host, alice, carol } = await scenario.startWithPage({
    wrapper: [...enter, 'sh', '-c', 'exec "$@" --data "$0/data"', folder],
    data: join(inside, 'data'),
    desk: guestVm,
  });
  await alice.waitForVm('desk', { booted: true });
  await host.inGuest('desk', 'head -c 2097152 /dev/urandom >/tmp/work');

  const filler = join(inside, 'filler');
  expect(() => writeFileSync(filler, Buffer.alloc(mebibytes * 2 ** 20, 1))).toThrow('ENOSPC');
  await host.inGuest(
    'desk',
    '(sleep 1; dd if=/tmp/work of=/dev/vda bs=1M seek=1 conv=fsync; echo $? >/tmp/saved) &',
  );
  const banner = page.getByText('Hotdesk cannot reach its store');
  await expect(banner).toBeVisible();
  await page.screenshot({ path: test.info().outputPath('full.png') });
  expect(host.log).toContain('no space left on device');
  expect((await alice.call('GET', 'readyz')).status).toBe(503);
  const refused = { status: 503, code: 'store-unreachable' };
  expect(await alice.call('POST', 'api/vms/desk/stop')).toMatchObject(refused);
  expect(await carol.call('DELETE', 'api/pools/lab/assignment')).toMatchObject(refused);

  await host.restart('SIGKILL');
  await until('the restarted server finds the disk full', () => host.log.includes('no space left on device'));
  await scenario.expectRunning();
  rmSync(filler);
  await scenario.expectUnharmed();
  await until('the guest has saved', async () => (await host.inGuest('desk', 'cat /tmp/saved')) === '0');
  const compare = 'dd if=/dev/vda bs=1M skip=1 count=2 2>/dev/null | cmp - /tmp/work && echo same';
  expect(await host.inGuest('desk', compare)).toBe('same');
});

test('the server keeps working when its log cannot be written', async ({ scenario }) => {
  const { host, alice } = await scenario.startWithPage();
  host.wrapper = ['sh', '-c', 'echo is ready; exec "$@" 2>/dev/full', 'sh'];
  await host.restart();
  await until('the server answers', () => alice.vm('desk'));
  await scenario.expectUnharmed();
});
