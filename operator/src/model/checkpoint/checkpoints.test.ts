import { expect, test } from 'vitest';
import { disk } from '../../../../tests/support/manifests.ts';
import { disksDigest } from '../pool/members.ts';
import { digestOf } from '../resource/digest.ts';
import { parseResource } from '../resource/kinds.ts';
import { formatPath } from '../resource/metadata.ts';
import { validateResource } from '../resource/validation.ts';
import { surplusVersions, withOutcome } from './image-rules.ts';
import { nextPointDueAt, surplusPoints } from './restore-points.ts';
import { imageJobOf } from './start-order.ts';

const vmOf = (spec = {}, status = {}) =>
  parseResource('vm', { metadata: { name: 'desk' }, spec: { vm: { disks: [disk()] }, ...spec }, status });
const imageOf = (spec = {}, status = {}) =>
  parseResource('image', { metadata: { name: 'room' }, spec: { masterVm: 'desk', ...spec }, status });
const faultyKeys = (kind, resource) => validateResource(kind, resource).map(({ path }) => formatPath(path));
const version = (version, more = {}) => ({ version, createdAt: '', by: '', note: '', bytes: 0, ...more });

test.each([
  [{ restorePoints: { keep: 51 } }, 'restorePoints.keep'],
  [{ restorePoints: { every: 'P1D' } }, 'restorePoints.every'],
  [{ restorePoints: { keep: 1, every: 'daily' } }, 'restorePoints.every'],
  [{ restorePoints: { keep: 1, every: 'P2Y' } }, 'restorePoints.every'],
  [{ restorePoints: { keep: 1 }, vm: {} }, 'restorePoints'],
  [{ vm: { disks: [{ ...disk(), image: '../other' }] } }, 'vm.disks[0].image'],
  [{ vm: { disks: [{ ...disk(), image: 'debian.qcow2' }] } }, 'vm.disks[0].image'],
  [{ vm: { disks: [{ ...disk(), image: 'a', baseImage: 'b' }] } }, 'vm.disks[0].image'],
  [{ vm: { disks: [{ cdrom: {}, image: 'a' }] } }, 'vm.disks[0].image'],
  [{ vm: { disks: ['a', 'b'].map((image) => ({ ...disk(), image })) } }, 'vm.disks[1].image'],
])('the VM %j is refused at %s', (spec, key) =>
  expect(faultyKeys('vm', vmOf(spec))).toEqual([`spec.${key}`]),
);

test.each([
  [{ keep: 0 }, 'keep'],
  [{ masterVm: 'My VM' }, 'masterVm'],
  [{ trial: { timeout: 'PT3H' } }, 'trial.timeout'],
  [{ permissions: [{}] }, 'permissions[0]'],
])('the image %j is refused at %s', (spec, key) =>
  expect(faultyKeys('image', imageOf(spec))).toEqual([`spec.${key}`]),
);

test('disks with no image have the digest that they had before, so an upgrade wipes nothing', () => {
  const { spec } = vmOf();
  expect(disksDigest(spec)).toBe(
    digestOf([['disk-0', spec.vm.disks[0].volumeClaimTemplate.spec, undefined]]),
  );
});

test('keep spares the current version, and a job that only tidies up does not undo a roll back', () => {
  const { spec, status } = imageOf(
    { keep: 2 },
    { current: 2, versions: [1, 2, 3, 4].map((n) => version(n)), discarded: [9] },
  );
  expect(surplusVersions(spec, status)).toEqual([1]);
  const outcome = withOutcome(
    status,
    { id: '', step: 'done', versions: [...status.versions, version(9)] },
    0,
  );
  expect(outcome).toMatchObject({ current: 2, versions: status.versions, discarded: [9], lastVersion: 4 });
});

test.each([
  ['diskActivity', {}, {}, {}, []],
  ['guestAgent', {}, {}, { osinfo: { name: 'Debian' } }, []],
  ['guestAgent', {}, { current: 1, versions: [version(1, { bootSign: 'guestAgent' })] }, {}, []],
  ['loginAgent', {}, {}, {}, [{ vm: vmOf(), ownerPool: { spec: { loginOnAssignment: true } } }]],
  ['diskActivity', { trial: { waitFor: 'diskActivity' } }, {}, { osinfo: { name: 'Debian' } }, []],
])('a trial waits for %s, given %j, %j and %j', (sign, spec, status, masterStatus, users) => {
  const image = imageOf(spec, { ...status, job: { id: 'a', publication: { by: '', note: '' } } });
  expect(imageJobOf(image, vmOf({}, masterStatus), () => users).publication.waitFor).toBe(sign);
});

test('restore points go oldest first, but not one that is to be restored, nor for a faulty spec', () => {
  const points = ['a', 'b', 'c'].map((id) => ({ id, tenure: '0', createdAt: '2030-01-01T00:00:00Z' }));
  const surplus = (restorePoints, tasks = [], status = {}) =>
    surplusPoints(vmOf({ restorePoints }, status), points, tasks)
      .map(({ id }) => id)
      .join('');
  expect(surplus({ keep: 1 })).toBe('ab');
  expect(surplus({ keep: 1 }, [{ action: 'restore', point: 'a' }])).toBe('b');
  expect(surplus({ keep: -1 })).toBe('');
  expect(surplus({ keep: 3 }, [], { assignment: { user: 'bob' } })).toBe('abc');

  const leftItsPool = vmOf({ restorePoints: { keep: 3 } }, { handOversAsked: 1 });
  const earlier = ['1 alice', '0 alice', '10'].map((tenure) => ({ tenure }));
  expect(surplusPoints(leftItsPool, earlier, [])).toEqual(earlier.slice(1));

  const restorePoints = { keep: 3, every: 'P1D' };
  const dueAt = (spec, failedAt?) => nextPointDueAt(vmOf({ restorePoints, ...spec }), points, failedAt);
  expect(dueAt({})).toBe(Date.UTC(2030, 0, 2));
  expect(dueAt({}, '2030-01-03T00:00:00Z')).toBe(Date.UTC(2030, 0, 3, 0, 10));
  expect(dueAt({ pools: ['lab'] })).toBe(Infinity);
});
