import { expect, test } from 'vitest';
import { parseResource } from '../../operator/src/model/resource/kinds.ts';
import { validateResource } from '../../operator/src/model/resource/validation.ts';
import { bareVm, vmPool } from '../support/manifests.ts';
import { call, kubectl } from './support/cluster.ts';
import { install, signIn } from './support/installation.ts';
import { unschedulableVm } from './support/vms.ts';

const spice = (fields: object) => ({ vm: { display: { spice: fields } } });
const labels = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`key-${i}`, '']));

/** The field that the refusal names, a spec that is just valid, and one that is just not. */
const vmCases: [string, object, object][] = [
  ['permissions', { permissions: [{ user: 'a' }] }, { permissions: [{ user: 'a', role: 'b' }] }],
  ['networks', { vm: { networks: [{ user: {} }] } }, { vm: { networks: [{}] } }],
  ['disks', { vm: { disks: [{ cdrom: {} }] } }, { vm: { disks: [{ bootindex: 1 }] } }],
  ['maximumCpus', { vm: { maximumCpus: 255 } }, { vm: { maximumCpus: 256 } }],
  ['currentCpus', { vm: { currentCpus: 1 } }, { vm: { currentCpus: 0 } }],
  ['powerdownTimeout', { vm: { powerdownTimeout: 0 } }, { vm: { powerdownTimeout: -1 } }],
  ['outputs', { vm: { display: { outputs: 16 } } }, { vm: { display: { outputs: 17 } } }],
  ['loginTimeout', { vm: { display: { loginTimeout: 1 } } }, { vm: { display: { loginTimeout: 0 } } }],
  ['port', spice({ port: 65535 }), spice({ port: 65536 })],
  ['port', spice({ port: 'auto' }), spice({ port: 0 })],
  ['usbRedirects', spice({ usbRedirects: 14 }), spice({ usbRedirects: 15 })],
  ['streamingVideo', spice({ streamingVideo: 'filter' }), spice({ streamingVideo: 'filters' })],
  ['cpuModel', { vm: { cpuModel: 'EPYC-v4' } }, { vm: { cpuModel: 'host,+aes' } }],
  [
    'machineUuid',
    { vm: { machineUuid: '0B0F6A52-7d0c-4c56-9a3e-5d1c7e2f8a41' } },
    { vm: { machineUuid: '0b0f' } },
  ],
  ['rtcBase', { vm: { rtcBase: '2030-01-31T12:00:00' } }, { vm: { rtcBase: 'UTC+1' } }],
  ['rtcClock', { vm: { rtcClock: 'vm' } }, { vm: { rtcClock: 'vm\n' } }],
  ['restorePoints', { restorePoints: { keep: 0 } }, { restorePoints: { keep: 51 } }],
  ['podLabels', { podLabels: labels(64) }, { podLabels: labels(65) }],
];
const poolCases: [string, object, object][] = [
  ['permissions', { permissions: [{ role: 'a' }] }, { permissions: [{}] }],
  ['size', { size: 0 }, { size: 1 }],
  ['size', { size: 5000, template: { vm: {} } }, { size: 5001, template: { vm: {} } }],
  ['template', { size: 1, template: { vm: {} } }, { template: { vm: {} } }],
  ['warm', { warm: 0 }, { warm: -1 }],
  ['bootsAtOnce', { bootsAtOnce: 1 }, { bootsAtOnce: 0 }],
  ['wipeOnRelease', { wipeOnRelease: false }, { wipeOnRelease: true }],
  [
    'template.vm.display.spice.port',
    { size: 1, template: spice({ port: 1 }) },
    { size: 1, template: spice({ port: 0 }) },
  ],
];

test('the API server refuses, at creation and in an update, what Hotdesk would refuse, and names the field', async () => {
  const installation = await install();
  const vm = { ...(await bareVm('')), spec: { vm: {} } };
  const kinds = [
    ['vm', 'vms', vm, vmCases],
    ['pool', 'vmpools', vmPool(''), poolCases],
  ] as const;
  for (const [kind, plural, base, cases] of kinds) {
    for (const [i, [field, valid, invalid]] of cases.entries()) {
      const name = `case-${i}`;
      const [good, bad] = [valid, invalid].map((spec) => ({
        ...base,
        metadata: { name },
        spec: { ...base.spec, ...spec },
      }));
      const faults = [good, bad].map((each) => validateResource(kind, parseResource(kind, each)).length > 0);
      expect(faults, field).toEqual([false, true]);

      const refusal = { status: 422, body: { message: expect.stringContaining(field) } };
      expect(await call('POST', installation.path(plural), bad), field).toMatchObject(refusal);
      const { metadata } = await installation.create(plural, good);
      expect(await call('PUT', installation.path(plural, name), { ...bad, metadata }), field).toMatchObject(
        refusal,
      );
    }
  }
  const tooMany = await bareVm('desk', { vm: { currentCpus: 3, maximumCpus: 2 } });
  await expect(installation.create('vms', tooMany)).rejects.toThrow(/currentCpus.*more than maximumCpus/);
  await expect(installation.create('vms', await bareVm('a'.repeat(64)))).rejects.toThrow(/at most 63/);
});

test('the API server keeps cloud-init text, leaves the defaults for Windows to Hotdesk, and knows auto alone', async () => {
  const installation = await install();
  const cloudInit = { userData: '#!/bin/sh\r\necho 0815', networkConfig: { version: 2 } };
  const vm = { guestOs: 'windows', networks: [{ user: {} }] };
  const { spec } = parseResource(
    'vm',
    await installation.create('vms', await bareVm('desk', { vm, cloudInit })),
  );
  expect(spec).toMatchObject({
    cloudInit,
    vm: { rtcBase: 'localtime', networks: [{ user: { device: 'e1000e' } }] },
  });
  const misspelt = await bareVm('other', { spice: { port: 'automatic' } });
  await expect(installation.create('vms', misspelt)).rejects.toThrow(/port.*auto/);
});

test('a manifest may contradict a resize, and wins', async () => {
  const installation = await install();
  await installation.create('vms', await unschedulableVm('desk', { vm: { currentCpus: 2 } }));
  const alice = await signIn(await installation.serve());
  await alice.must('PATCH', 'api/vms/desk', { cpus: 1 });
  await installation.patch('vms', 'desk', { spec: { vm: { currentCpus: 4 } } });
  await installation.waitFor('vms', 'desk', ({ spec }) => spec.vm.currentCpus === 4 && !spec.vm.maximumCpus);
});

test('observedGeneration tells kubectl wait when a change has been acted on', async () => {
  const installation = await install();
  await installation.create('vms', await unschedulableVm('desk', { vm: { state: 'Stopped' } }));
  await installation.create('vmpools', vmPool('lab'));
  const { child } = await installation.serve();
  const wait = (generation: number, timeout: string) =>
    installation.kubectl(
      'wait',
      'vm/desk',
      'vmpool/lab',
      `--for=jsonpath={.status.observedGeneration}=${generation}`,
      `--timeout=${timeout}`,
    );
  await wait(1, '60s');

  child.kill('SIGSTOP');
  await installation.patch('vms', 'desk', { spec: { idleTimeout: 'PT1H' } });
  await installation.patch('vmpools', 'lab', { spec: { retention: 'PT2H' } });
  await expect(wait(2, '0')).rejects.toThrow(/condition not met|timed out/);
  child.kill('SIGCONT');
  await wait(2, '60s');
});

test('server-side apply, as Flux uses it, leaves alone the state that a manifest does not name', async () => {
  const installation = await install();
  const manifest = await bareVm('desk', { nodeSelector: { floor: 'none' } });
  const flags = ['--server-side', '--force-conflicts', '--field-manager=gitops', '-n', installation.name];
  const sync = () => kubectl(['apply', ...flags, '-f', '-'], JSON.stringify(manifest));
  await sync();
  await (await signIn(await installation.serve())).must('POST', 'api/vms/desk/start');
  await sync();
  expect((await installation.get('vms', 'desk')).spec.vm.state).toBe('Running');
});
