import type { V1PodDisruptionBudget } from '@kubernetes/client-node';
import type { KeyObject } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';
import type { Config } from '../../config/config.ts';
import type { KubeApi } from '../../kubernetes/api.ts';
import { messageOf } from '../../log.ts';
import type { StartOrder } from '../../model/checkpoint/start-order.ts';
import { poolOfParentVm } from '../../model/pool/instant-start.ts';
import { isConditionTrue, type ConditionUpdate } from '../../model/resource/conditions.ts';
import { label } from '../../model/resource/metadata.ts';
import { VmFailure } from '../../model/vm/failure.ts';
import { shouldRun, type Vm } from '../../model/vm/vm.ts';
import { portalKey } from '../../store/portal-key.ts';
import type { Resources } from '../../store/resources.ts';
import { isStoreError } from '../../store/store.ts';
import { writeStatus } from '../../store/write-status.ts';
import type { DrainableHost, Instance, VmEvent } from '../host.ts';
import {
  markOrigin,
  requireClaimsForJob,
  restorePointConditions,
  versionsUnderClaims,
} from './checkpoint-claims.ts';
import { budgetName, buildBudget } from './children/budget.ts';
import * as children from './children/children.ts';
import { buildClaims, memoryClaimName, type VmClaims } from './children/claims.ts';
import { buildEvent } from './children/event.ts';
import { withOwnLostNodeLimits } from './children/pod-placement.ts';
import { memoryLimitConditions } from './children/pod-resources.ts';
import { podSecurityAdvice, runnerModeLabel, runnerModeOf } from './children/pod-security.ts';
import { buildPod, imageRepositoryClaim, type PortalPod } from './children/pod.ts';
import * as reconcile from './children/reconcile.ts';
import { buildService } from './children/service.ts';
import { diskLimitsOf, resizeConditions } from './disk-growth.ts';
import { inheritedRunnerStatus, needsRestart, secretVersionAnnotation } from './inherited-runner.ts';
import { asSuspended, deleteMemoryClaim, recordMachine } from './memory-claim.ts';
import { PodConsoles } from './pod-consoles.ts';
import { instanceOf, isInherited } from './pod-instance.ts';
import { readPortalPod } from './portal-pod.ts';
import { publicKeyOf, signingKey } from './screen/token.ts';
import { watchSurroundings, type Warning } from './surroundings.ts';

const budgetKind = { ...children.coreKind('PodDisruptionBudget'), apiVersion: 'policy/v1' };

/** Runs each VM in a pod of its own. */
export class KubernetesHost implements DrainableHost {
  readonly children: children.AllChildren;
  readonly budgets: children.Children<V1PodDisruptionBudget, z.output<typeof children.childSchema>>;
  readonly surroundings: ReturnType<typeof watchSurroundings>;
  readonly consoles: PodConsoles;
  private readonly podsOn: (node: string) => children.WatchedPod[];
  private readonly watchedClaimsOf: (vm: string) => children.WatchedClaim[];
  private readonly warningsAbout: (uid: string) => Warning[];
  /** Undefined until it has been read, and false if the portal runs in no pod. */
  private portalPod: PortalPod | false | undefined;
  private key: KeyObject | undefined;

  constructor(
    private readonly api: KubeApi,
    private readonly resources: Resources,
    private readonly config: () => Config,
    mayAct: () => boolean,
  ) {
    this.children = children.watchChildren(api, mayAct);
    this.budgets = new children.Children(api, mayAct, budgetKind, children.childSchema, true);
    this.surroundings = watchSurroundings(api);
    this.consoles = new PodConsoles(this.children.pods, config, () => this.signingKey());
    this.podsOn = this.children.pods.index(({ spec }) => [spec.nodeName ?? '']);
    this.watchedClaimsOf = this.children.claims.index(({ metadata }) => [
      metadata.labels[label.instance] ?? '',
    ]);
    this.warningsAbout = this.surroundings.warnings.index(({ involvedObject }) => [involvedObject.uid]);
  }

  instance(name: string): Instance | undefined {
    const pod = this.children.pods.get(name);
    if (!pod) return undefined;
    const vm = this.resources.vms.get(name);
    const unbound = this.watchedClaimsOf(name).filter(({ status }) => status.phase !== 'Bound');
    const warnings = [pod, ...unbound].flatMap(({ metadata }) => this.warningsAbout(metadata.uid));
    const instance = instanceOf(pod, vm?.metadata.uid, warnings);
    // The runner can report Running while the pod still shows Pending. Count it as live, or it may be replaced.
    const hasReported =
      instance?.phase === 'pending' && instance.startedWith && vm && isConditionTrue(vm, 'Running');
    return hasReported ? { ...instance, phase: 'live', error: undefined } : instance;
  }

  names(): string[] {
    return this.children.pods.all().map((pod) => pod.metadata.name);
  }

  onChange(listener: (name: string) => void): () => void {
    const notify = (child: { metadata: { labels: Record<string, string> } } | undefined): void => {
      const vm = child?.metadata.labels[label.instance];
      if (vm) listener(vm);
    };
    const { pods, claims } = this.children;
    const stops = [
      ...[...Object.values(this.children), this.budgets].map((cache) =>
        cache.onChange(({ before, after }) => notify(after ?? before)),
      ),
      this.surroundings.nodes.onChange(({ name, before, after }) => {
        if (before?.isDraining !== after?.isDraining) this.podsOn(name).forEach(notify);
      }),
      this.surroundings.warnings.onChange(({ before, after }) => {
        const { kind, name = '' } = (after ?? before)?.involvedObject ?? {};
        if (kind === 'Pod' || kind === claims.kind.kind) notify((kind === 'Pod' ? pods : claims).get(name));
      }),
    ];
    return () => stops.forEach((stop) => stop());
  }

  async provision(vm: Vm): Promise<ConditionUpdate[]> {
    if (vm.metadata.deletionTimestamp) return [];
    const needsMemoryClaim = vm.spec.suspend || vm.status.suspended || this.instance(vm.metadata.name);
    if (!needsMemoryClaim) await this.discardMemory(vm);
    const service = poolOfParentVm(vm) ? undefined : buildService(vm, this.config().loadBalancerService);
    const claims = this.claimsOf(vm);
    const [refusals] = await Promise.all([
      // Claims are created even for a stopped VM, so that an administrator can fill its disks before the first start.
      reconcile.reconcileClaims(this.children, vm, claims),
      reconcile.reconcileService(this.children, vm, service),
      this.reconcileRunner(vm),
    ]);
    await markOrigin(this.children, vm, claims);
    const watched = this.watchedClaimsOf(vm.metadata.name);
    return [
      ...resizeConditions(vm, refusals, watched, this.warningsAbout),
      ...memoryLimitConditions(vm),
      ...restorePointConditions(vm, claims),
    ];
  }

  wipe(vm: Vm): Promise<boolean> {
    return reconcile.deleteClaims(this.children, vm, this.claimsOf(vm));
  }

  discardMemory(vm: Vm): Promise<boolean> {
    return deleteMemoryClaim(this.children, vm);
  }

  versionsUnderDisks(image: string): Promise<number[]> {
    return Promise.resolve(versionsUnderClaims(this.children, image));
  }

  async start(vm: Vm, order: StartOrder): Promise<void> {
    const hasImageRepository = !!this.surroundings.imageRepository.get(imageRepositoryClaim);
    requireClaimsForJob(vm, order, hasImageRepository);
    // A pod would wait for ever for a claim that is being deleted. Its end counts as a change.
    if (this.children.claims.get(memoryClaimName(vm.metadata.name))?.metadata.deletionTimestamp) return;
    if (order.job) await this.reconcileRights(vm, runnerModeOf(vm.spec, this.config()));
    this.portalPod ??= (await readPortalPod(this.api)) ?? false;
    if (!order.job && !vm.status.suspended) await recordMachine(this.children, vm);
    const started = !order.job && vm.status.suspended ? asSuspended(this.children, vm) : vm;
    const [claims, config] = [this.claimsOf(started), this.config()];
    const diskLimits = diskLimitsOf(claims, this.children.claims, this.warningsAbout);
    const pod = buildPod(started, {
      presentSpec: vm.spec,
      claims,
      diskLimits,
      hasImageRepository,
      order,
      portal: this.portalPod || undefined,
      portalPublicKey: publicKeyOf(await this.signingKey()),
      config,
    });
    await this.children.pods.create(pod).catch((error: unknown) => {
      const advice = podSecurityAdvice(messageOf(error), vm.spec, config);
      throw advice ? new VmFailure('Refused', `${advice} The API server said: ${messageOf(error)}`) : error;
    });
  }

  async stop(name: string): Promise<void> {
    const { pods } = this.children;
    const pod = pods.get(name);
    if (!pod) return;
    // A pod whose runner has exited needs no grace period.
    if (this.instance(name)?.phase === 'ended') await pods.delete(pod, 0);
    else if (!pod.metadata.deletionTimestamp) await pods.delete(pod);
  }

  isNodeDraining(name: string): boolean {
    return !!this.surroundings.nodes.get(this.children.pods.get(name)?.spec.nodeName ?? '')?.isDraining;
  }

  async holdUpDrain({ metadata: { name } }: Vm, isHeldUp: boolean): Promise<void> {
    if (isStoreError(this.budgets.error, 'forbidden', 'not-found')) return;
    const [pod, budget] = [this.children.pods.get(name), this.budgets.get(budgetName(name))];
    if (isHeldUp && pod && !budget) await this.budgets.create(buildBudget(pod));
    if (!isHeldUp && budget) await this.budgets.delete(budget);
  }

  recordEvent(vm: Vm, event: VmEvent): void {
    const body = buildEvent(vm, event, this.api.namespace, new Date());
    this.api.call({ method: 'POST', kind: children.coreKind('Event'), body }).catch((error: unknown) => {
      this.api.log.warn({ vm: vm.metadata.name }, `Cannot record an Event: ${messageOf(error)}`);
    });
  }

  close(): Promise<void> {
    for (const cache of Object.values({ ...this.children, ...this.surroundings, budgets: this.budgets }))
      cache.stop();
    return Promise.resolve();
  }

  private async signingKey(): Promise<KeyObject> {
    return (this.key ??= signingKey(await portalKey(this.resources.store)));
  }

  private claimsOf(vm: Vm): VmClaims {
    const isOwn = (claim: string): boolean => reconcile.isOwnClaim(this.children, vm.metadata.name, claim);
    return buildClaims(vm, this.config(), isOwn, (claim) => this.children.claims.get(claim)?.spec.volumeMode);
  }

  /** Keeps the rights and the pod of the VM's runner up to date, whichever release or product started it. */
  private async reconcileRunner(vm: Vm): Promise<void> {
    let pod = this.children.pods.get(vm.metadata.name);
    if (pod && !pod.metadata.deletionTimestamp) {
      const tolerations = withOwnLostNodeLimits(vm.spec, pod.spec.tolerations);
      if (!isDeepStrictEqual(tolerations, pod.spec.tolerations))
        pod = await this.children.pods.patch(pod, { spec: { tolerations } });
    }
    if (pod && isInherited(pod)) return this.reconcileInheritedRunner(vm, pod);
    const mode = pod ? pod.metadata.labels[runnerModeLabel] : runnerModeOf(vm.spec, this.config());
    if (shouldRun(vm)) await this.reconcileRights(vm, mode);
  }

  private reconcileRights(vm: Vm, mode: string | undefined): Promise<void> {
    return reconcile.reconcileRbac(this.children, vm, this.api.namespace, mode !== 'unprivileged');
  }

  private async reconcileInheritedRunner(vm: Vm, pod: children.WatchedPod): Promise<void> {
    if (pod.metadata.deletionTimestamp) return;
    const facts = this.resources.facts(vm);
    if (needsRestart(facts)) return this.stop(vm.metadata.name);
    const version = facts.secret?.metadata.resourceVersion;
    const annotations = { [secretVersionAnnotation]: version };
    if (version && pod.metadata.annotations[secretVersionAnnotation] !== version)
      await this.children.pods.patch(pod, { metadata: { annotations } });
    await writeStatus(this.resources.vms, vm, inheritedRunnerStatus(facts, pod));
  }
}
