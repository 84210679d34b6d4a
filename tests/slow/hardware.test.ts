import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bareVm, disk, guestImage, guestVm } from '../support/manifests.ts';
import { startHost } from '../integration/start-host.ts';

test("a new VM gets QEMU's newest machine type, and others keep theirs or are told what to do", async () => {
  const names = ['new', 'existing', 'taken-over', 'dropped'];
  const { host, alice } = await startHost(await Promise.all(names.map((name) => bareVm(name))));
  const file = (vm: string, name = 'machine-type.txt') => join(host.data, 'vms', vm, 'data', name);
  for (const name of names) mkdirSync(file(name, ''), { recursive: true });
  writeFileSync(file('existing'), 'pc-q35-7.1\n');
  writeFileSync(file('taken-over', 'uuid.txt'), '6f1c7a52-0000-4000-8000-000000000001');
  writeFileSync(file('dropped', 'VM.ftl.yaml'), '- [ "-machine", "pc-q35-1.0" ]\n');
  await Promise.all(names.slice(0, 3).map((name) => alice.start(name)));
  await alice.start('dropped', { state: 'failed' });

  const [, version] = /version (\d+\.\d+)/.exec(
    execFileSync('qemu-system-x86_64', ['--version']).toString(),
  )!;
  expect(names.map((name) => readFileSync(file(name), 'utf8').trim())).toEqual(
    [version, '7.1', '7.0', '1.0'].map((each) => `pc-q35-${each}`),
  );
  expect(host.condition('dropped', 'Failed').message).toContain(
    `lacks the machine type in ${file('dropped')}. Install`,
  );
});

test("Linux boots on Windows' hardware, and finds its SATA disks, its card and local time", async () => {
  const disks = [disk('32Mi'), { cdrom: { image: guestImage('--generic') }, bootindex: 0 }, { cdrom: {} }];
  const vm = {
    guestOs: 'windows',
    firmware: 'uefi',
    useTpm: true,
    maximumRam: '512Mi',
    networks: [{ user: {} }],
    disks,
  };
  const { host, alice } = await startHost();
  host.wrapper = ['env', 'TZ=Asia/Kathmandu'];
  await host.restart('SIGTERM', async () => host.apply(await bareVm('desk', { vm, cloudInit: {} })));
  await alice.start('desk', { booted: true });
  const inGuest = (command: string) => host.inGuest('desk', command);
  const ids = await inGuest('for d in /sys/bus/pci/devices/*; do echo $(cat $d/vendor $d/device); done');
  const [qxl, e1000e] = ['0x1b36 0x0100', '0x8086 0x10d3'];
  expect(ids.split('\n')).toEqual(expect.arrayContaining([qxl, e1000e]));
  await expect.poll(() => inGuest('ls /sys/block | grep "^[sv]" | xargs')).toBe('sda sdb sr0 sr1');
  expect(await inGuest('cat /sys/block/sd?/size | sort -n | tail -1')).toBe('65536');
  await expect.poll(() => inGuest('ip -4 address show eth0')).toContain('10.0.2.15');
  const minutesAhead = (Number(await inGuest('date +%s')) - Date.now() / 1000) / 60;
  expect(Math.round(minutesAhead / 15) * 15).toBe(5 * 60 + 45);
  expect((await alice.open('api/vms/desk/preview')).status).toBe(200);
}, 240_000);

test('memory that the guest frees goes back to the host', async () => {
  const { host, alice } = await startHost([await guestVm('desk', { vm: { maximumRam: '512Mi' } })]);
  await alice.start('desk', { booted: true });
  const status = `/proc/${await host.qemuPid('desk')}/status`;
  const residentMebibytes = () => Number(/RssAnon:\s+(\d+)/.exec(readFileSync(status, 'utf8'))![1]) / 1024;
  await host.inGuest(
    'desk',
    'mkdir /m; mount -t tmpfs -o size=300m m /m; dd if=/dev/zero of=/m/f bs=1M count=256',
  );
  const full = residentMebibytes();
  await host.inGuest('desk', 'rm /m/f');
  await expect.poll(residentMebibytes).toBeLessThan(full - 200);
});
