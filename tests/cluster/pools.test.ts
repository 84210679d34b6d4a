import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { bareVm, vmPool } from '../support/manifests.ts';
import { localUsers } from '../support/one-host.ts';
import { stopProcess, launch, until } from '../support/processes.ts';
import { clusterFile, kubectl, must } from './support/cluster.ts';
import { install, sessionAt, signIn, type Installation } from './support/installation.ts';

const numbered = (stem: string, length: number) => Array.from({ length }, (_, i) => `${stem}-${i}`);

/** Collects every stored version of every object, so that the test also sees short-lived states. */
async function watch(installation: Installation, plural: string) {
  const { items: seen, metadata } = await must('GET', installation.path(plural));
  let version = metadata.resourceVersion;
  let watcher: ChildProcess;
  // The API server closes a watch that falls behind, so the watch resumes from the last version.
  const follow = () => {
    const path = `${installation.path(plural)}?watch=true&resourceVersion=${version}`;
    watcher = launch('kubectl', ['--kubeconfig', clusterFile('kubeconfig'), 'get', '--raw', path]).child;
    createInterface(watcher.stdout!).on('line', (line) => {
      if (watcher.killed) return;
      seen.push(JSON.parse(line).object);
      version = seen.at(-1).metadata.resourceVersion;
    });
    watcher.once('close', () => watcher.killed || follow());
  };
  follow();
  onTestFinished(() => stopProcess(watcher));
  return seen;
}

const holderOf = (vm: any): string | undefined => vm.status?.assignment?.user;
const assignments = (vms: any[]) =>
  new Set(vms.filter(holderOf).map((vm) => `${vm.metadata.name} ${holderOf(vm)}`));

test('200 people ask twice for 150 VMs while the leader dies: one VM each, and 50 wait in order', async () => {
  const names = numbered('user', 200);
  const installation = await install({ users: localUsers(...names) });
  await installation.create('vmpools', vmPool('lab'));
  for (const name of numbered('lab', 150))
    await installation.create(
      'vms',
      // Naming a node that does not exist keeps the pod pending, without the scheduler reporting a failure.
      await bareVm(name, { pools: ['lab'], permissions: [], nodeName: 'absent' }),
    );
  const replicas = await Promise.all([installation.serve(), installation.serve()]);
  const leader = await installation.waitForLeader(replicas);
  const survivor = replicas.find((replica) => replica !== leader)!;
  await installation.waitFor('vmpools', 'lab', ({ status }) => status?.free === 150);
  const people = [];
  for (const name of names) people.push(await signIn(survivor, name));
  const [versions, requests] = [await watch(installation, 'vms'), await watch(installation, 'vmrequests')];

  const requestVm = (person: any) => person.must('PUT', 'api/pools/lab/assignment');
  const allRequests = Promise.all(
    people.flatMap((person) => [
      requestVm(person),
      requestVm(sessionAt(leader, person)).catch((error: unknown) => {
        if (!leader.child.killed) throw error;
      }),
    ]),
  );
  await until('the leader has assigned some VMs', () => assignments(versions).size >= 20);
  leader.child.kill('SIGKILL');
  await once(leader.child, 'exit');
  expect(assignments(await installation.list('vms')).size, 'the leader has left work undone').toBeLessThan(
    150,
  );
  await allRequests;

  await expect
    .poll(async () => (await installation.get('vmpools', 'lab')).status, { timeout: 120_000 })
    .toMatchObject({ size: 150, free: 0, assigned: 150, waiting: 50 });
  const vms = await installation.list('vms');
  const seen = (vm: any) =>
    versions.some(({ metadata }) => metadata.resourceVersion === vm.metadata.resourceVersion);
  await until('the watch has caught up', () => vms.every(seen));

  const holders = new Map<string, string | undefined>();
  for (const vm of versions) {
    const { name } = vm.metadata;
    if (holders.get(name)) expect(holderOf(vm), `the holder of ${name}`).toBe(holders.get(name));
    holders.set(name, holderOf(vm));
  }
  // No VM has changed its holder, so anyone who ever held two VMs would still hold both.
  const served = new Set(holders.values());
  expect(served.size).toBe(150);
  expect(vms.filter(({ spec }) => spec.vm.state !== 'Running')).toEqual([]);

  const line = (await installation.list('vmrequests'))
    .sort((a, b) => a.spec.askedAt - b.spec.askedAt || (a.metadata.name < b.metadata.name ? -1 : 1))
    .map(({ spec }) => spec.user);
  expect([...served, ...line].sort()).toEqual(names.toSorted());
  await until('the watch of the requests has caught up', () =>
    line.every((user) => requests.some(({ spec }) => spec.user === user)),
  );
  for (const user of line) {
    const filed = new Set(requests.filter(({ spec }) => spec.user === user).map(({ spec }) => spec.askedAt));
    expect(filed.size, `${user} has kept the place of their first request`).toBe(1);
  }
  for (const [i, person] of people.entries()) {
    const { vm, position } = await person.must('GET', 'api/pools/lab');
    if (served.has(names[i])) expect([holders.get(vm.name), position]).toEqual([names[i], null]);
    else expect([vm, position]).toEqual([null, line.indexOf(names[i]) + 1]);
  }
  expect(await kubectl(['get', 'vmpools', '-n', installation.name])).toMatch(
    /SIZE +FREE +WARM +ASSIGNED +WAITING.*\nlab +150 +0 +0 +150 +50\b/,
  );
}, 300_000);
