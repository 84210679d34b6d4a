import { randomUUID } from 'node:crypto';
import { until } from '../../support/processes.ts';
import { call, kubectl, must } from './cluster.ts';

const groups: Record<string, string> = {
  vms: 'vmoperator.jdrupes.org',
  vmpools: 'vmoperator.jdrupes.org',
  vmimages: 'vmoperator.jdrupes.org',
  vmrequests: 'vmoperator.jdrupes.org',
  deployments: 'apps',
  replicasets: 'apps',
  daemonsets: 'apps',
  poddisruptionbudgets: 'policy',
  networkpolicies: 'networking.k8s.io',
  leases: 'coordination.k8s.io',
  roles: 'rbac.authorization.k8s.io',
  rolebindings: 'rbac.authorization.k8s.io',
};

/** A fresh namespace, accessed as the cluster's administrator. Kinds are named by their plural: `vms`, `pods`. */
export class Namespace {
  readonly name = `test-${randomUUID().slice(0, 8)}`;

  async open() {
    await must('POST', '/api/v1/namespaces', { metadata: { name: this.name } });
    return this;
  }

  /** Makes the API server refuse the pods that do not meet this pod security level. */
  enforce(level: string) {
    const labels = { 'pod-security.kubernetes.io/enforce': level };
    return must('PATCH', `/api/v1/namespaces/${this.name}`, { metadata: { labels } });
  }

  kubectl(...args: string[]) {
    return kubectl(['--namespace', this.name, ...args]);
  }

  path(plural: string, name = '') {
    const api = plural in groups ? `/apis/${groups[plural]}/v1` : '/api/v1';
    return `${api}/namespaces/${this.name}/${plural}${name && `/${name}`}`;
  }

  /** Resolves with undefined if the object does not exist. */
  async get(plural: string, name: string) {
    const { status, body } = await call('GET', this.path(plural, name));
    if (status !== 200 && status !== 404) throw new Error(body.message);
    return status === 200 ? body : undefined;
  }

  async list(plural: string, labelSelector = ''): Promise<any[]> {
    return (await must('GET', `${this.path(plural)}?${new URLSearchParams({ labelSelector })}`)).items;
  }

  create(plural: string, object: object) {
    return must('POST', this.path(plural), object);
  }

  patch(plural: string, name: string, patch: object) {
    return must('PATCH', this.path(plural, name), patch);
  }

  delete(plural: string, name: string) {
    return must('DELETE', this.path(plural, name));
  }

  /** Resolves with the object once it exists and satisfies `predicate`. */
  waitFor(plural: string, name: string, predicate: (object: any) => unknown = () => true, timeout?: number) {
    const check = async () => {
      const object = await this.get(plural, name);
      if (object && predicate(object)) return object;
      throw new Error(JSON.stringify(object?.status ?? object ?? 'There is none'));
    };
    return until(`${plural}/${name} meets ${predicate}`, check, timeout);
  }

  waitUntilGone(plural: string, name: string) {
    return until(`${plural}/${name} is gone`, async () => !(await this.get(plural, name)));
  }

  /** Resolves with a VM's condition once it has this status. */
  async waitForCondition(vm: string, type: string, status = 'True', timeout?: number) {
    const find = (object: any) =>
      object.status?.conditions?.find(
        (condition: any) => condition.type === type && condition.status === status,
      );
    return find(await this.waitFor('vms', vm, find, timeout));
  }

  async events(vm: string) {
    return (await this.list('events')).filter(
      ({ involvedObject: { kind, name } }) => kind === 'VirtualMachine' && name === vm,
    );
  }

  async token(account: string): Promise<string> {
    await this.waitFor('serviceaccounts', account);
    return (await must('POST', this.path('serviceaccounts', `${account}/token`), { spec: {} })).status.token;
  }

  /** The VMs' status, the pods' logs and the warning events, to show why a test has failed. */
  async diagnostics() {
    const lines = [];
    for (const { metadata, status } of await this.list('vms')) {
      lines.push(`--- VM ${metadata.name}`, JSON.stringify(status));
    }
    for (const { metadata, status } of await this.list('pods')) {
      const { body } = await call('GET', `${this.path('pods', metadata.name)}/log?tailLines=40`);
      lines.push(`--- pod ${metadata.name}, ${status.phase}`, body?.message ?? body);
    }
    lines.push('--- warnings');
    for (const { type, involvedObject, message } of await this.list('events')) {
      if (type === 'Warning') lines.push(`${involvedObject.kind} ${involvedObject.name}: ${message}`);
    }
    return lines.join('\n');
  }

  async close() {
    for (const plural of ['deployments', 'replicasets', 'daemonsets', 'vms'])
      await call('DELETE', this.path(plural));
    await call('DELETE', `${this.path('pods')}?gracePeriodSeconds=0`);
    await must('DELETE', `/api/v1/namespaces/${this.name}`);
  }
}
