import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { bareVm, disk, guestImage, guestVm } from '../support/manifests.ts';
import { OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';
import { startHost } from '../integration/start-host.ts';

const bytes = (hex: string) => `printf '${hex.replaceAll(' ', '').replaceAll(/../g, '\\x$&')}'`;
const tpm = (hex: string) =>
  `${bytes(hex)} >/tmp/c; (exec 3<>/dev/tpm0; cat /tmp/c >&3; head -c 64 <&3 | od -An -tx1 -v | tr -d ' \\n')`;
const emptyPassword = '00000009 40000009 0000 00 0000';
const defineTpmIndex = tpm(
  `8002 0000002d 0000012a 40000001 ${emptyPassword} 0000 000e 01500000 000b 00020002 0000 0008`,
);
const efiVariable = '/sys/firmware/efi/efivars/Kept-12345678-1234-1234-1234-123456789abc';
const identity = 'cat /sys/class/dmi/id/product_uuid /sys/class/net/eth*/address';

test('a UEFI guest finds its devices, TPM and cloud-init data, and keeps what it stored across a stop', async () => {
  const cloudInit = { userData: { runcmd: ['no'] }, networkConfig: { version: 2 } };
  const networks = [{ user: { net: '10.9.0.0/24' } }, { user: {} }];
  const cpuTopology = { sockets: 1, coresPerDie: 2 };
  const machine = {
    firmware: 'uefi',
    useTpm: true,
    networks,
    cpuTopology,
    rtcBase: '2035-06-01T00:00:00',
    disks: [disk()],
  };
  const { host, alice } = await startHost([
    await guestVm('desk', { cloudInit, vm: machine, display: { outputs: 2 } }),
  ]);
  const inGuest = (command: string) => host.inGuest('desk', command);
  await alice.start('desk', { booted: true });

  const slots = await inGuest(
    'for d in /sys/bus/pci/devices/0000:00:0[1-9a-f].0; do echo $(cat $d/vendor $d/device); done',
  );
  expect(slots.replaceAll('0x', '').split('\n')).toEqual([
    '1af4 1002', // balloon
    '1af4 1003', // serial
    '1b36 000d', // USB
    '1af4 1005', // random numbers
    '1af4 1050', // display
    '8086 293e', // sound
    ...['1af4 1000', '1af4 1000'], // network cards
    ...['1af4 1001', '1af4 1001'], // the disk and cloud-init
  ]);
  const ports = await inGuest('cat /sys/class/virtio-ports/*/name');
  expect(ports.split('\n')).toEqual([
    'org.qemu.guest_agent.0',
    'org.jdrupes.vmop_agent.0',
    'com.redhat.spice.0',
  ]);
  expect(await inGuest('date +%Y; cat /sys/devices/system/cpu/cpu0/topology/package_cpus_list')).toBe(
    '2035\n0-1',
  );
  await expect.poll(() => inGuest('ip -4 address show eth0')).toContain('10.9.0.15');

  const before = await inGuest(identity);
  const [uuid, ...macs] = before.split('\n');
  expect(new Set([...macs, '52:54:00:12:34:56']).size).toBe(3);
  await inGuest('mkdir /ci; mount -r -t vfat /dev/vdb /ci');
  expect(await inGuest('head -c 512 /dev/vdb | strings')).toContain('CIDATA');
  expect(parse(await inGuest('cat /ci/meta-data'))).toEqual({
    'instance-id': uuid,
    'local-hostname': 'desk',
  });
  expect(await inGuest('cat /ci/user-data /ci/network-config')).toBe(
    '#cloud-config\nruncmd:\n  - "no"\nversion: 2',
  );

  expect(await inGuest(defineTpmIndex), 'success').toMatch(/^8002.{8}00000000/);
  await inGuest(`${bytes('07000000 6b657074')} >/tmp/v; cat /tmp/v >${efiVariable}`);
  await inGuest('mkdosfs /dev/vda; mkdir /d; mount -t vfat /dev/vda /d; echo kept >/d/file; umount /d');
  await alice.stop('desk');
  await alice.start('desk', { booted: true });
  expect(await inGuest(defineTpmIndex), 'already defined').toBe('80010000000a0000014c');
  expect(await inGuest(`tail -c 4 ${efiVariable}`)).toBe('kept');
  expect(await inGuest('mkdir /d; mount -t vfat /dev/vda /d; cat /d/file')).toBe('kept');
  expect(await inGuest(identity)).toBe(before);
  await alice.stop('desk');
}, 400_000);

test('a secure-4m guest boots with Secure Boot on', async () => {
  const { host, alice } = await startHost([
    await guestVm('desk', { vm: { firmware: 'secure-4m', maximumRam: '512Mi' } }),
  ]);
  await alice.start('desk', { booted: true });
  expect(await host.inGuest('desk', 'tail -c 1 /sys/firmware/efi/efivars/SecureBoot-* | od -An -tx1')).toBe(
    '01',
  );
  expect(statSync(join(host.data, 'vms/desk/data/fw-vars.fd')).size).toBe(540_672);
}, 180_000);

test.each([
  ['uefi-4m', 540_672],
  ['secure', 540_672],
])('%s firmware gets a variable store of the matching size', async (firmware, size) => {
  const { host, alice } = await startHost([await bareVm('desk', { vm: { firmware, bootMenu: true } })]);
  await alice.start('desk');
  expect(statSync(join(host.data, 'vms/desk/data/fw-vars.fd')).size).toBe(size);
});

test('a running guest sees CPUs come and go, less RAM and a new CD, and a missing CD harms nothing', async () => {
  const cd = { cdrom: { image: '' } };
  const disks = [{ cdrom: { image: guestImage('--generic') }, bootindex: 0 }, cd];
  const vm = await bareVm('desk', { vm: { maximumCpus: 2, currentCpus: 1, maximumRam: '384Mi', disks } });
  const { host, alice } = await startHost([vm]);
  const inGuest = (command: string) => host.inGuest('desk', command);
  const totalRam = async () => Number(await inGuest("awk '/MemTotal/ {print $2}' /proc/meminfo"));
  for (const name of ['first', 'second']) {
    writeFileSync(join(host.folder, 'note'), name);
    execFileSync(
      'xorriso',
      ['-as', 'mkisofs', '-quiet', '-o', join(host.vms, `${name}.iso`), join(host.folder, 'note')],
      { stdio: 'ignore' },
    );
  }
  const insert = (image: string) => host.apply(Object.assign(cd.cdrom, { image }) && vm);
  const pendingChange = () => host.condition('desk', 'ChangesApplied').message;
  const readCd = () => inGuest('mkdir -p /cd; mount -r -t iso9660 /dev/sr1 /cd; cat /cd/note');
  await alice.start('desk', { booted: true });
  const [pid, ram] = [await host.qemuPid('desk'), await totalRam()];

  await alice.must('PATCH', 'api/vms/desk', { cpus: 2, ram: '320Mi' });
  await expect.poll(() => inGuest('grep -c ^processor /proc/cpuinfo')).toBe('2');
  await expect.poll(totalRam).toBe(ram - 64 * 1024);
  await expect.poll(() => host.stored('vm', 'desk').status).toMatchObject({ cpus: 2, ram: '320Mi' });
  await alice.must('PATCH', 'api/vms/desk', { cpus: 1 });
  await expect.poll(() => host.stored('vm', 'desk').status.cpus).toBe(1);

  insert('first.iso');
  await expect.poll(readCd).toBe('first');
  insert('absent.iso');
  await expect.poll(pendingChange).toMatch(/disks\[1].cdrom.image: there is no image/);
  insert('second.iso');
  await expect.poll(pendingChange).toContain('locked the tray');
  expect((await alice.vm('desk')).notices).toMatchObject([{ type: 'ChangesApplied' }]);
  await inGuest('umount /cd');
  await expect.poll(pendingChange).toBe('');
  await expect.poll(readCd).toBe('second');
  expect(await host.qemuPid('desk')).toBe(pid);
  expect(host.condition('desk', 'RestartNeeded')).toBeUndefined();
}, 180_000);

test('a guest reaches a bridge, and one that is taken over keeps its machine type and MAC address', async () => {
  // The bridge, and the helper's permission to use it, exist only in namespaces of this test's own.
  const setUp = `
    ip link set lo up && ip link add br0 type bridge && ip address add 10.77.0.1/24 dev br0 && ip link set br0 up &&
    mkdir -p "$0/qemu" && echo allow br0 >"$0/qemu/bridge.conf" && mount -t overlay -o "lowerdir=$0:/etc" overlay /etc &&
    exec "$@"`;
  const host = await OneHost.start();
  onTestFinished(() => host.close());
  host.wrapper = [
    'unshare',
    ...(process.getuid!() ? ['--map-root-user'] : []),
    '--net',
    '--mount',
    'sh',
    '-c',
    setUp,
    join(host.folder, 'etc'),
  ];
  await host.restart('SIGTERM', async () => {
    mkdirSync(join(host.data, 'vms/desk/data'), { recursive: true });
    writeFileSync(join(host.data, 'vms/desk/data/VM.ftl.yaml'), '- [ "-machine", "pc-q35-6.2,usb=off" ]\n');
    host.apply(
      await guestVm('desk', {
        vm: { state: 'Running', networks: [{ tap: {} }, { tap: { mac: '52:54:00:aa:bb:cc' } }] },
      }),
    );
    host.apply(
      await bareVm('no-bridge', { vm: { state: 'Running', networks: [{ tap: { bridge: 'br9' } }] } }),
    );
  });
  await until('the guest has booted', () => host.condition('desk', 'Booted').status === 'True');
  expect(
    await host.inGuest('desk', 'ip address add 10.77.0.2/24 dev eth0; ping -c 1 -w 20 10.77.0.1'),
  ).toContain('1 packets received');
  expect(
    await host.inGuest('desk', 'cat /sys/class/dmi/id/product_version /sys/class/net/eth*/address'),
  ).toBe('pc-q35-6.2\n52:54:00:12:34:56\n52:54:00:aa:bb:cc');
  expect(readFileSync(join(host.data, 'vms/desk/data/machine-type.txt'), 'utf8')).toBe('pc-q35-6.2\n');
  expect(host.condition('no-bridge', 'Failed').message).toMatch(
    /networks\[0].tap.bridge: this host has no bridge br9. Create it/,
  );
});
