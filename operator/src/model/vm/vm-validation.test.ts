import { expect, test } from 'vitest';
import { formatPath } from '../resource/metadata.ts';
import { validateVmSpec } from './vm-validation.ts';
import { vmSpecSchema } from './vm-spec.ts';

const faultyKeys = (spec: object) =>
  validateVmSpec(vmSpecSchema.parse(spec)).map(({ path }) => formatPath(path));
const claim = (name: string) => ({
  volumeClaimTemplate: { metadata: { name }, spec: { resources: { requests: { storage: '1Gi' } } } },
});

test('the defaults are valid', () => expect(faultyKeys({ vm: {} })).toEqual([]));

test('a grant names a user or a role', () => {
  const permissions = [{ user: 'a' }, {}, { user: 'a', role: 'b' }];
  expect(faultyKeys({ permissions, vm: {} })).toEqual(['permissions[1]', 'permissions[2]']);
});

test.each([
  [{ cpuModel: 'max,+vmx' }, 'cpuModel'],
  [{ cpuModel: '-daemonize' }, 'cpuModel'],
  [{ rtcBase: 'utc,driftfix=slew' }, 'rtcBase'],
  [{ machineUuid: 'x' }, 'machineUuid'],
  [{ maximumCpus: 2, currentCpus: 3 }, 'currentCpus'],
  [{ maximumRam: '1Gi', currentRam: '2Gi' }, 'currentRam'],
  [{ networks: [{ tap: { bridge: 'br0 --fd=1' } }] }, 'networks[0].tap.bridge'],
  [{ networks: [{ user: { device: 'e1000,romfile=x' } }] }, 'networks[0].user.device'],
  [{ disks: [{ cdrom: { image: 'json:{"driver":"nbd"}' } }] }, 'disks[0].cdrom.image'],
  [{ disks: [claim('../../other')] }, 'disks[0].volumeClaimTemplate.metadata.name'],
  [{ disks: [claim('a'), claim('a')] }, 'disks[1].volumeClaimTemplate.metadata.name'],
  [{ display: { spice: { server: 'a\npassword=b' } } }, 'display.spice.server'],
  [{ display: { spice: { port: 70000 } } }, 'display.spice.port'],
  [{ display: { adapter: 'vga', outputs: 2 } }, 'display.outputs'],
  [{ display: { sharedAccount: 'root' } }, 'display.sharedAccount'],
  [{ display: { sharedAccount: 'a', loggedInUser: 'b' } }, 'display.sharedAccount'],
  [{ disks: [{ cdrom: {}, bus: 'virtio' }] }, 'disks[0].bus'],
  [{ guestOs: 'windows', disks: [claim('a'), ...Array(6).fill({ cdrom: {} })] }, 'disks'],
])('%j is refused at %s', (vm, key) => expect(faultyKeys({ vm })).toEqual([`vm.${key}`]));

test('cloud-init takes at most 4 MiB of text', () => {
  const cloudInit = { userData: 'a'.repeat(2 ** 22), networkConfig: 'a'.repeat(2 ** 22 + 1) };
  expect(faultyKeys({ cloudInit, vm: {} })).toEqual(['cloudInit.networkConfig']);
});
