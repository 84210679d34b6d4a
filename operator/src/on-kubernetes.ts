import { hostname } from 'node:os';
import type { Config } from './config/config.ts';
import { startControllers } from './controllers/controllers.ts';
import { KubernetesHost } from './hosts/kubernetes/kubernetes-host.ts';
import type { Log } from './log.ts';
import { apiGroup } from './model/resource/metadata.ts';
import type { RunningOperator } from './operator.ts';
import { KubeApi } from './kubernetes/api.ts';
import { accessByKubeconfig } from './kubernetes/kubeconfig.ts';
import { KubernetesStore } from './store/kubernetes/kubernetes-store.ts';
import { LeaderElection } from './kubernetes/leader-election.ts';
import { Resources } from './store/resources.ts';
import { isStoreError } from './store/store.ts';
import type { WatchHealth } from './store/watch-cache.ts';
import type { ConfigSource } from './config/live-config.ts';
import { guardDrains } from './controllers/drain-controller.ts';

type Watches = Record<string, WatchHealth>;

function failingWith(watches: Watches, code: 'not-found' | 'forbidden'): string {
  return Object.keys(watches)
    .filter((plural) => isStoreError(watches[plural]?.error, code))
    .join(', ');
}

/** Waits through an outage of the API server. Fails if CRDs or rights are missing, as that needs an administrator. */
function waitForCacheSync(watches: Watches, namespace: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const check = (): void => {
      const all = Object.values(watches);
      if (all.every((watch) => watch.isSynced)) return resolve();
      if (!all.every((watch) => watch.isSynced || isStoreError(watch.error, 'not-found', 'forbidden')))
        return;
      const [crds, rights] = [failingWith(watches, 'not-found'), failingWith(watches, 'forbidden')];
      const sentences = [
        crds && `The cluster lacks the CRDs of ${apiGroup} for: ${crds}.`,
        rights && `Hotdesk's account may not list and watch, in the namespace ${namespace}: ${rights}.`,
        'Apply the manifests with "kubectl apply -k", or install the Helm chart.',
      ];
      reject(new Error(sentences.filter(Boolean).join(' ')));
    };
    for (const watch of Object.values(watches)) watch.onHealth(check);
  });
}

const firstAnswer = (watch: WatchHealth): Promise<void> =>
  new Promise((resolve) => void watch.onHealth(resolve));

function logHealth(watches: Watches, log: Log): void {
  let hasWarned = false;
  const check = (): void => {
    const all = Object.values(watches);
    const error = all.find((watch) => isStoreError(watch.error, 'unreachable'))?.error;
    if (error && !hasWarned) log.warn(`${error.message}. Hotdesk keeps trying`);
    if (!error && hasWarned) log.info('The API server answers again');
    hasWarned = !!error;
  };
  for (const watch of Object.values(watches)) watch.onHealth(check);
}

/** Says once what Hotdesk does without, if the cluster refuses or lacks a watch that is optional. */
function warnIfUnavailable(watch: WatchHealth, log: Log, consequence: string): void {
  watch.onHealth(() => {
    if (isStoreError(watch.error, 'forbidden', 'not-found'))
      log.warn(`${consequence}: ${watch.error.message}`);
  });
}

export async function runOnKubernetes(
  config: () => Config,
  log: Log,
  onConfigChange: ConfigSource['onChange'] = () => () => undefined,
): Promise<RunningOperator> {
  const api = new KubeApi(accessByKubeconfig(config().namespace), log, true);
  if (Object.keys(config().capacity).length > 0)
    log.warn('capacity has no effect on Kubernetes, where the scheduler decides what fits');
  let mayAct = (): boolean => false;
  const resources = new Resources(new KubernetesStore(api));
  const host = new KubernetesHost(api, resources, config, () => mayAct());
  const { nodes, warnings, imageRepository } = host.surroundings;
  const watches: Watches = Object.fromEntries<WatchHealth>([
    ...resources.collections.map((collection) => [collection.plural, collection] as const),
    ...Object.values(host.children).map((children) => [children.kind.plural, children] as const),
    ['the claim of the image repository', imageRepository],
  ]);
  logHealth(watches, log);
  warnIfUnavailable(host.budgets, log, 'A drain will not wait for VMs that are in use');
  warnIfUnavailable(nodes, log, 'People are not told of a drain, and maxDrainDelay does not limit its wait');
  warnIfUnavailable(warnings, log, 'A VM whose volumes cannot be mounted will not say why');
  warnIfUnavailable(resources.images, log, 'There are no images until the CRDs and the Role are applied');
  await Promise.all([waitForCacheSync(watches, api.namespace), firstAnswer(resources.images)]);

  const operator = { resources, host, consoles: host.consoles, config, log };
  const identity = `${process.env.POD_NAME ?? hostname()}_${process.pid}`;
  const allSynced = (): boolean => Object.values(watches).every((watch) => watch.isSynced);
  const election = new LeaderElection(api, identity, (isLeader) => {
    // A watch may be stale and have missed the last leader's writes, so a new leader lists again before it acts.
    let isListed = false;
    void Promise.all([...api.relists].map((relist) => relist())).then(() => (isListed = true));
    mayAct = () => isListed && isLeader() && allSynced();
    const stopControllers = startControllers(operator, onConfigChange, mayAct);
    // Without the nodes' list, every node would seem to be uncordoned, and each drain's wait would begin anew.
    const mayGuard = (): boolean =>
      mayAct() && [nodes, host.budgets].every(({ isSynced, error }) => isSynced || error);
    const liveConfig = { current: config, onChange: onConfigChange };
    const drains = guardDrains(resources, host, liveConfig, { mayAct: mayGuard, log });
    return async () => void (await Promise.all([stopControllers(), drains.stop()]));
  });
  return {
    ...operator,
    close: async () => {
      await election.stop();
      resources.stop();
      await host.close();
      await resources.store.close();
    },
  };
}
