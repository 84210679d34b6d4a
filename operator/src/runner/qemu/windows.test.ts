import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { hardDisks } from '../../model/vm/machine.ts';
import { vmSpecSchema } from '../../model/vm/vm-spec.ts';
import { commandLine } from './command-line.ts';

const disk = (more = {}) => ({ volumeClaimTemplate: {}, ...more });

function qemu(spec, kvm = true) {
  const { vm } = vmSpecSchema.parse({ vm: { guestOs: 'windows', ...spec } });
  const disks = hardDisks(vm).map(({ bus }) => ({ path: '/disk', format: 'raw', bus }));
  const args = commandLine(vm, { kvm, macs: [], disks, cds: [{}], cloudInitDisk: '/cidata' });
  const values = (flag) => args.filter((_, i) => args[i - 1] === `-${flag}`);
  return { values, devices: values('device').map((device) => device.replace('driver=', '')) };
}

test("Windows gets a disk, a card and a screen that its installer knows, and the host's local time", () => {
  const { values, devices } = qemu({ disks: [disk()], networks: [{ user: {} }] });
  expect(
    devices.filter((device) => /^(ide|e1000|qxl|virtio-(blk|net|vga)|intel-iommu)/.test(device)),
  ).toEqual([
    'qxl-vga,max_outputs=1,vgamem_mb=64',
    'e1000e,netdev=net0',
    'ide-hd,bus=ide.0,drive=disk0',
    'ide-hd,bus=ide.1,drive=disk1',
    'ide-cd,id=cd0,bus=ide.2,drive=cd0-drive',
  ]);
  expect(values('rtc')).toEqual(['base=localtime,clock=rt,driftfix=slew']);
});

test('each of those can be chosen, as once the virtio drivers are installed', () => {
  const networks = [{ user: { device: 'virtio-net' } }];
  const spec = { disks: [disk({ bus: 'virtio' })], networks, display: { adapter: 'vga' }, rtcBase: 'utc' };
  const { values, devices } = qemu(spec);
  expect(devices).toEqual(
    expect.arrayContaining(['virtio-blk-pci,drive=disk0', 'virtio-net,netdev=net0', 'VGA']),
  );
  expect(values('rtc')[0]).toMatch(/^base=utc/);
});

test('only Windows under KVM gets enlightenments', () => {
  expect([qemu({}, false), qemu({ guestOs: 'linux' })].flatMap(({ values }) => values('cpu'))).toEqual([
    'max,erms=off,fsrm=off,la57=off',
    'host',
  ]);
});

test("each enlightenment comes with those that QEMU's documentation requires for it", () => {
  const flags = qemu({})
    .values('cpu')[0]
    .split(',')
    .map((flag) => flag.split('=')[0]);
  const requires = {
    'hv-synic': ['hv-vpindex'],
    'hv-stimer': ['hv-vpindex', 'hv-synic', 'hv-time'],
    'hv-stimer-direct': ['hv-stimer'],
    'hv-tlbflush': ['hv-vpindex'],
    'hv-ipi': ['hv-vpindex'],
  };
  expect(flags).toEqual(expect.arrayContaining(Object.entries(requires).flat(2)));
});

// Without KVM, QEMU refuses to run with some of the flags, but only after it has looked all of them up.
test('QEMU knows every one of the flags', () => {
  const complaint = (cpu) =>
    spawnSync(
      'qemu-system-x86_64',
      ['-nodefaults', '-display', 'none', '-S', '-monitor', 'stdio', '-cpu', cpu],
      { input: 'quit\n', encoding: 'utf8' },
    ).stderr;
  const [cpu] = qemu({ cpuModel: 'max' }).values('cpu');
  expect(complaint(cpu)).not.toContain('not found');
  expect(complaint(`${cpu},hv-unknown=on`)).toContain('not found');
});
