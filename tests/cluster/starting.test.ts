import { expect, test } from 'vitest';
import { displaySecret } from '../support/manifests.ts';
import { apply, must } from './support/cluster.ts';
import { install, signIn } from './support/installation.ts';
import { unschedulableVm } from './support/vms.ts';

test('a VM whose display secret has lost its labels does not start until an open console is chosen', async () => {
  const installation = await install();
  await installation.create('secrets', displaySecret('desk', 'secret'));
  const spec = { spice: { generateSecret: false }, vm: { state: 'Stopped' } };
  await installation.create('vms', await unschedulableVm('desk', spec));
  await installation.create('vms', await unschedulableVm('always-open', { spice: spec.spice }));
  const alice = await signIn(await installation.serve());
  await installation.waitFor('vms', 'desk', ({ status }) => status.observedGeneration);

  await installation.patch('secrets', 'desk-own', { metadata: { labels: null } });
  const { problem } = await alice.start('desk', { state: 'failed', problemReason: 'DisplaySecretMissing' });
  expect(problem).toMatch(/has had a display secret.*allowOpenConsole: true/);
  await installation.waitUntilGone('pods', 'desk');
  await installation.waitFor('pods', 'always-open');

  await installation.patch('vms', 'desk', {
    spec: { vm: { display: { spice: { allowOpenConsole: true } } } },
  });
  await installation.waitFor('pods', 'desk');
});

test("a VM's tolerations, priority class, labels and annotations reach its pod, but cannot replace Hotdesk's", async () => {
  const installation = await install();
  const { name } = installation;
  await must('POST', '/apis/scheduling.k8s.io/v1/priorityclasses', { metadata: { name }, value: -7 });
  const tolerations = [
    { key: 'dedicated', operator: 'Equal', value: 'desks', effect: 'NoSchedule' },
    { key: 'node.kubernetes.io/not-ready', operator: 'Exists', effect: 'NoExecute', tolerationSeconds: 60 },
  ];
  const podLabels = { team: 'blue', 'app.kubernetes.io/name': 'hotdesk' };
  const spec = { tolerations, priorityClassName: name, podLabels, podAnnotations: { note: 'a: b' } };
  await installation.create('vms', await unschedulableVm('desk', spec));
  await installation.serve();

  expect(await installation.waitFor('pods', 'desk')).toMatchObject({
    metadata: {
      labels: { team: 'blue', 'app.kubernetes.io/name': 'vm-runner' },
      annotations: { note: 'a: b' },
    },
    spec: { priority: -7 },
  });
  expect((await installation.get('pods', 'desk')).spec.tolerations).toEqual([
    ...tolerations,
    { key: 'node.kubernetes.io/unreachable', operator: 'Exists', effect: 'NoExecute' },
  ]);
});

test('where pod security forbids the runner, users learn that it cannot start, and administrators what to do', async () => {
  const installation = await install();
  await installation.enforce('baseline');
  await installation.create('vms', await unschedulableVm('desk'));
  const replica = await installation.serve();
  const [alice, admin] = await Promise.all([signIn(replica), signIn(replica, 'admin')]);

  await alice.waitForVm('desk', { state: 'failed', problemReason: 'Refused' });
  expect(JSON.stringify(await alice.must('GET', 'api/tiles'))).not.toMatch(
    /PodSecurity|forbidden|privileged/,
  );
  const advice = /runnerMode: unprivileged.*enforce=privileged.*violates PodSecurity "baseline/;
  expect((await admin.must('GET', 'api/fleet/vms/desk')).problem).toMatch(advice);
  expect((await installation.waitForCondition('desk', 'Failed')).message).toMatch(advice);

  await installation.enforce('privileged');
  await installation.waitFor('pods', 'desk');
});

test('outside the cluster and without runnerImage, only a VM that names no image of its own fails', async () => {
  const installation = await install({ runnerImage: undefined });
  await installation.create('vms', await unschedulableVm('own', { image: { source: 'localhost/mine:1' } }));
  await installation.create('vms', await unschedulableVm('plain'));
  await installation.serve();
  expect((await installation.waitFor('pods', 'own')).spec.containers[0].image).toBe('localhost/mine:1');
  expect((await installation.waitForCondition('plain', 'Failed')).message).toContain('Set runnerImage');
});

test('a VM whose name is no name for a Service gets a Service all the same', async () => {
  const installation = await install({ loadBalancerService: true });
  const names = ['1st-floor', 'room.a', 'room-a', `${'long.'.repeat(12)}abc`];
  for (const name of names) await installation.create('vms', await unschedulableVm(name));
  await installation.serve();
  for (const name of names) {
    await installation.waitFor('pods', name);
    const services = await installation.list('services', `app.kubernetes.io/instance=${name}`);
    expect(services.map(({ spec }) => spec.selector['app.kubernetes.io/instance'])).toEqual([name]);
  }
  expect(await installation.get('services', 'room-a')).toBeDefined();
});

test('a memory limit below what the VM can need is reported, with the size that would do', async () => {
  const installation = await install();
  const vm = await unschedulableVm('desk', {
    resources: { limits: { memory: '1Gi' } },
    vm: { maximumRam: '1Gi' },
  });
  await installation.create('vms', vm);
  await installation.serve();
  const { message } = await installation.waitForCondition('desk', 'MemoryLimitTooLow');
  expect(message).toContain('can need 1290Mi');
  await expect.poll(() => installation.events('desk')).toContainEqual(expect.objectContaining({ message }));
  await installation.patch('vms', 'desk', { spec: { resources: { limits: { memory: '1290Mi' } } } });
  await installation.waitForCondition('desk', 'MemoryLimitTooLow', 'False');
});

test("with only the last release's rights the portal starts VMs, and says what it does without", async () => {
  const installation = await install();
  const role = await installation.get('roles', 'hotdesk');
  const rules = role.rules.flatMap((rule: any) => {
    if (rule.resources.includes('poddisruptionbudgets')) return [];
    const resources = rule.resources.filter((name: string) => !name.startsWith('vmimages'));
    return { ...rule, resources, ...(resources.includes('events') && { verbs: ['create'] }) };
  });
  await apply([{ ...role, rules }]);
  await must(
    'DELETE',
    `/apis/rbac.authorization.k8s.io/v1/clusterrolebindings/hotdesk-nodes-${installation.name}`,
  );
  await installation.create('vms', await unschedulableVm('desk'));
  const replica = await installation.serve();
  await installation.waitFor('pods', 'desk');
  for (const lack of [
    'A drain will not wait',
    'not told of a drain',
    'will not say why',
    'There are no images',
  ])
    await expect.poll(() => replica.output).toContain(lack);
});
