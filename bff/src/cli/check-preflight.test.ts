/** What `hotdesk check` finds beyond each manifest's own rules. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { vmImage } from '../../../tests/support/checkpoints.ts';
import { disk, vmPool } from '../../../tests/support/manifests.ts';
import { check } from './check.ts';

let folder;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'hotdesk-'))));
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

const machine = (port, more = {}) => ({ firmware: 'bios', display: { spice: { port } }, ...more });
const vm = (name, port = 'auto', more = {}, spec = {}) => ({
  apiVersion: 'vmoperator.jdrupes.org/v1',
  kind: 'VirtualMachine',
  metadata: { name },
  spec: { vm: machine(port, more), ...spec },
});
const pool = (name, port, size, more = {}) => vmPool(name, { size, template: { vm: machine(port, more) } });
const inNamespace = (manifest) => ({ ...manifest, metadata: { ...manifest.metadata, namespace: 'school' } });
const withDisks = (...disks) => vm('desk', 'auto', { disks });

/** Checks each document as a file of its own. The lines that are returned have no folder and no line numbers. */
async function run(documents, options = {}) {
  const files = documents.map((document, i) => {
    writeFileSync(join(folder, `${i}.yaml`), stringify(document));
    return join(folder, `${i}.yaml`);
  });
  vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const errors = vi.spyOn(process.stderr, 'write').mockReturnValue(true).mockClear();
  const code = await check(files, options);
  const raw = errors.mock.calls.map(([line]) => line.trimEnd().replaceAll(`${folder}/`, ''));
  return { code, raw, lines: raw.map((line) => line.replaceAll(/(\.yaml):\d+/g, '$1')) };
}

const passes = { code: 0, lines: [] };
const fails = (...patterns) => ({
  code: 1,
  lines: patterns.map((pattern) => expect.stringMatching(pattern)),
});
const warns = (...patterns) => ({ ...fails(...patterns), code: 0 });

describe('ports', () => {
  test("a VM within a pool's range is a fault, at the line of its port", async () => {
    expect(await run([vm('desk', 5905), pool('lab', 5900, 10)])).toMatchObject({
      code: 1,
      raw: [
        '0.yaml:10: spec.vm.display.spice.port: 5905 is taken by the pool lab (1.yaml:1), which has ports 5900 to 5909. Write port: auto, or give a free one',
      ],
    });
  });

  test.each([
    [5899, 0],
    [5900, 1],
    [5909, 1],
    [5910, 0],
    ['auto', 0],
  ])('beside 5900 to 5909, port %s gives exit code %i', async (port, code) => {
    expect((await run([vm('desk', port), pool('lab', 5900, 10)])).code).toBe(code);
  });

  test('pools that overlap are a fault, and a small pool does not hide a large one', async () => {
    expect(await run([pool('a', 6000, 100), pool('b', 6010, 2), vm('desk', 6050)])).toMatchObject(
      fails(/^1.yaml: spec.template.vm.display.spice.port: 6010 is taken by the pool a/, /^2.yaml: .*pool a/),
    );
  });

  test('a port that is left out may be meant for Kubernetes, so only --vms makes it a fault', async () => {
    const manifests = [vm('desk', 'auto', { display: {} }), pool('lab', 5900, 2)];
    expect(await run(manifests)).toMatchObject(warns(/5900 is taken by the pool lab/));
    expect((await run(manifests, { vms: folder })).code).toBe(1);
  });

  test('a pool without members, or with automatic ports, has no range', async () => {
    expect(await run([pool('a', 6000, 0), pool('b', 'auto', 9), vm('desk', 6000)])).toMatchObject(passes);
  });

  test('two VMs with one port can take turns, so that is a warning', async () => {
    expect(await run([vm('a', 5901), vm('b', 5901)])).toMatchObject(
      warns(/^warning: 1.yaml: .*VM a .* has port 5901 too/),
    );
  });

  test("Hotdesk's own ports are named", async () => {
    const config = { port: 7000, metricsPort: 7001, console: { gateway: { port: 7002 } } };
    expect(await run([config, pool('lab', 7000, 3)])).toMatchObject(
      warns(/7000 .*'s port/, /7001 .*'s metricsPort/, /7002 .*'s console.gateway.port/),
    );
  });

  test('on Kubernetes each pod has its own ports, and --vms overrides a namespace', async () => {
    const manifests = [vm('a', 5901), vm('b', 5901), pool('lab', 6000, 2), vm('c', 6001)];
    const onlyIfShared = warns(/^warning: 3.yaml: .*if their Services share an address/);
    expect(await run(manifests, { kubernetes: true })).toMatchObject(onlyIfShared);
    expect(await run(manifests.map(inNamespace))).toMatchObject(onlyIfShared);
    expect((await run(manifests.map(inNamespace), { vms: folder })).code).toBe(1);
  });
});

describe('images', () => {
  const based = (baseImage) => ({ ...disk(), baseImage });
  const cloned = disk();
  cloned.volumeClaimTemplate.spec.dataSource = { kind: 'PersistentVolumeClaim', name: 'image' };

  test("a missing base image is a fault, also in a pool, until it is in the file's folder", async () => {
    const manifests = [withDisks(based('base.img')), pool('lab', 'auto', 1, { disks: [based('base.img')] })];
    expect(await run(manifests)).toMatchObject(
      fails(
        /^0.yaml: spec.vm.disks\[0].baseImage: there is no image base.img/,
        /^1.yaml: spec.template.vm.disks\[0].baseImage/,
      ),
    );
    writeFileSync(join(folder, 'base.img'), 'raw');
    expect(await run(manifests)).toMatchObject(passes);
  });

  test.each([
    ['base.img', 'QFI\xfb', /looks like qcow2/],
    ['base.qcow2', 'raw', /is not in the qcow2 format/],
    ['base', undefined, /is not a file/],
  ])('the unusable base image %s is a fault', async (name, content, message) => {
    if (content) writeFileSync(join(folder, name), content, 'latin1');
    else mkdirSync(join(folder, name));
    expect(await run([withDisks(based(name))])).toMatchObject(fails(message));
  });

  test.each([
    ['a missing CD', { cdrom: { image: 'a.iso' } }],
    ['a missing base image beside a dataSource', { ...cloned, baseImage: 'a.img' }],
  ])('%s may be right on Kubernetes, so only --vms makes it a fault', async (_, entry) => {
    expect(await run([withDisks(entry)])).toMatchObject(warns(/^warning: .*there is no image a\./));
    expect(await run([withDisks(entry)], { vms: folder })).toMatchObject(
      fails(/^0.yaml.*there is no image a\./),
    );
  });

  test('--vms finds a CD that is a folder, and a base image whose own base is gone', async () => {
    mkdirSync(join(folder, 'a.iso'));
    execFileSync(
      'qemu-img',
      ['create', '-f', 'qcow2', '-u', '-b', 'gone.img', '-F', 'raw', 'a.qcow2', '1M'],
      { cwd: folder },
    );
    expect(
      await run([withDisks({ cdrom: { image: 'a.iso' } }, based('a.qcow2'))], { vms: folder }),
    ).toMatchObject(fails(/cdrom.image: a.iso is not a file/, /baseImage: .*Could not open 'gone.img'/));
    await expect(run([vm('desk')], { vms: join(folder, 'none') })).rejects.toThrow('There is no folder');
  });

  test('a dataSource alone cannot work on this host', async () => {
    expect(await run([withDisks(cloned)])).toMatchObject(passes);
    expect(await run([withDisks(cloned)], { vms: folder })).toMatchObject(
      fails(/dataSource needs Kubernetes/),
    );
  });

  test('images that are elsewhere are not looked for', async () => {
    const manifest = withDisks(based('a.img'));
    expect(await run([manifest], { images: false })).toMatchObject(passes);
    expect(await run([manifest], { kubernetes: true })).toMatchObject(passes);
    expect(await run([inNamespace(manifest)])).toMatchObject(passes);
    const drives = ['', 'https://example.org/a.iso'].map((image) => ({ cdrom: { image } }));
    expect(await run([withDisks(...drives)], { vms: folder })).toMatchObject(passes);
  });
});

describe('names', () => {
  test('a MAC address or UUID that two VMs have is named, however it is spelt', async () => {
    const machineUuid = '0a0a0a0a-0a0a-0a0a-0a0a-0a0a0a0a0a0a';
    const a = vm('a', 'auto', { machineUuid, networks: [{ tap: { mac: '52:54:00:aa:bb:cc' } }] });
    const b = vm('b', 'auto', { machineUuid, networks: [{ tap: { mac: '52-54-00-AA-BB-CC' } }] });
    expect(await run([a, b])).toMatchObject(
      warns(/1.yaml: spec.vm.machineUuid: the VM a/, /tap.mac: the VM a/),
    );
  });

  test("a VM with a member's name is named", async () => {
    const vms = ['lab-002', 'lab-003', 'lab-0001'].map((name) => vm(name));
    expect(await run([pool('lab', 'auto', 2), ...vms])).toMatchObject(
      warns(/1.yaml: metadata.name: .*needs the name lab-002/),
    );
  });

  test('a near miss of a pool is named, and an unknown pool is not', async () => {
    const manifests = [
      vmPool('classroom'),
      vm('desk', 'auto', {}, { pools: ['clasroom', 'library', 'classroom'] }),
    ];
    expect(await run(manifests)).toMatchObject(warns(/spec.pools\[0]: .*did you mean "classroom"/));
  });

  test('a near miss of a master or an image is named, and so is a firmware that differs', async () => {
    const master = vm('master', 'auto', { disks: [disk()] });
    const user = (image, more = {}) => pool('lab', 'auto', 1, { disks: [{ ...disk(), image }], ...more });
    expect(await run([master, vmImage('classroom', 'mastr')])).toMatchObject(
      warns(/masterVm: .*did you mean "master"/),
    );
    const both = [master, vmImage('classroom', 'master')];
    expect(await run([...both, user('clasroom')])).toMatchObject(warns(/image: .*did you mean "classroom"/));
    expect(await run([...both, user('classroom', { firmware: 'uefi' })])).toMatchObject(
      warns(/may not boot with uefi/),
    );
    expect(await run([vm('master'), both[1]])).toMatchObject({
      code: 1,
      lines: [expect.stringMatching(/no hard disk/)],
    });
  });
});

test('a grant that narrowly misses a local role is named, unless a provider might give that role', async () => {
  const config = { rolesByUser: { '*': ['Staff'] } };
  const lab = vmPool('lab', { permissions: [{ role: 'staff' }, { role: 'Staff' }, { role: 'visitor' }] });
  expect(await run([config, lab])).toMatchObject(warns(/permissions\[0].role: .*did you mean "Staff"/));
  const providers = [{ name: 'sso', clientId: 'a', issuer: 'https://example.org' }];
  expect(await run([{ ...config, providers }, lab])).toMatchObject(passes);
});

describe('the host', () => {
  test('a CPU or a card that QEMU does not have is a fault', async () => {
    const withModels = (cpuModel, device) => [
      vm('desk', 'auto', { cpuModel, networks: [{ user: { device } }] }),
    ];
    expect(await run(withModels('EPYC', 'virtio-net'), { vms: folder })).toMatchObject(passes);
    expect(await run(withModels('EPIC', 'e100e'), { vms: folder })).toMatchObject(
      fails(/cpuModel: .*no EPIC/, /user.device: .*no e100e/),
    );
  });

  test('a VM that is larger than the stated capacity is a fault', async () => {
    const sized = (maximumRam) => [{ capacity: { memory: '4Gi' } }, vm('desk', 'auto', { maximumRam })];
    expect(await run(sized('4Gi'))).toMatchObject(passes);
    expect(await run(sized('5Gi'))).toMatchObject(fails(/maximumRam: is more than all of capacity.memory/));
  });

  test('only --vms compares with this machine', async () => {
    vi.stubEnv('PATH', folder);
    const more = { maximumRam: '1000Ti', useTpm: true, networks: [{ tap: { bridge: 'no-such-bridge' } }] };
    expect(await run([vm('desk', 'auto', more)])).toMatchObject(passes);
    expect(await run([vm('desk', 'auto', more)], { vms: folder })).toMatchObject(
      fails(
        /maximumRam: is more/,
        /useTpm: swtpm is not installed/,
        /bridge: this host has no bridge no-such-bridge/,
      ),
    );
  });

  test('a configuration whose connection files no viewer could use gets a warning', async () => {
    const config = { publicUrl: 'https://desk.example.org/', host: '127.0.0.1' };
    expect(await run([config])).toMatchObject(
      warns(/console.listenAddress: connection files name desk.example.org/),
    );
    expect(await run([{ ...config, console: { listenAddress: '::' } }])).toMatchObject(passes);
  });
});
