import type { Host } from '../hosts/host.ts';
import type { Log } from '../log.ts';
import { planStarts, type Demand, type Wait } from '../model/capacity.ts';
import { missingVersion } from '../model/checkpoint/image-rules.ts';
import { runsGuest, type DiskJob, type StartOrder } from '../model/checkpoint/start-order.ts';
import { parentAtStart } from '../model/pool/instant-start.ts';
import { memberPhase } from '../model/pool/member-phase.ts';
import { ownerPoolOf } from '../model/pool/members.ts';
import { isParentOnItsWay } from '../model/pool/plan/parent-plan.ts';
import { isConditionTrue, lastTransitionOf } from '../model/resource/conditions.ts';
import { vmState, type Vm } from '../model/vm/vm.ts';
import type { Resources } from '../store/resources.ts';
import { memoryToStart, promisedMemory } from './promised-memory.ts';

/** Nobody's work is on a spare, and someone is waiting for its memory. */
const spareStopTimeoutMs = 10_000;

/** Starts VMs once their images are built, and within the Host's capacity if it has one. */
export class StartGate {
  /** The VMs that have been let through, and are not among the Host's instances yet. */
  private readonly admitted = new Map<string, number>();
  private readonly haveAwaitedBuild = new Set<string>();

  constructor(
    private readonly resources: Resources,
    private readonly host: Host,
    private readonly log: Log,
  ) {}

  /** Resolves with what the VM has to wait for, or with undefined once it, or the job in its place, has been started. */
  async start(vm: Vm, job?: DiskJob): Promise<Wait | undefined> {
    const { name } = vm.metadata;
    if (this.host.isVacated) {
      const message = '"hotdesk suspend-all" has run. VMs start again when the host or Hotdesk is restarted.';
      return { reason: 'HostShutdown', message, spares: [] };
    }
    if (this.host.isHeld?.(name))
      return { reason: 'DisksBusy', message: 'A backup is copying them.', spares: [] };
    if (!runsGuest({ job })) return void (await this.host.start(vm, this.orderFor(vm, job)));
    const progress = missingVersion(this.resources.facts(vm)) ?? (await this.awaitedBuild(vm));
    if (progress) return { reason: 'Image', message: progress, spares: [] };
    const capacity = this.host.capacity?.();
    const wait = capacity && planStarts(capacity, this.running(), this.starting(vm)).get(name);
    if (wait) {
      for (const spare of wait.spares) await this.makeWay(spare, name);
      return wait;
    }
    this.admitted.set(name, memoryToStart(this.resources.facts(vm)));
    await this.host.start(vm, this.orderFor(vm, job)).finally(() => this.admitted.delete(name));
    return undefined;
  }

  /** A member that has waited for its base image to be built waits for the parent too, as it could boot no sooner. */
  private async awaitedBuild(vm: Vm): Promise<string | undefined> {
    const [{ name }, pool] = [vm.metadata, ownerPoolOf(vm)];
    const progress = await this.host.awaitedImage?.(vm);
    if (progress) this.haveAwaitedBuild.add(name);
    else if (pool && this.haveAwaitedBuild.has(name) && isParentOnItsWay(this.resources.poolFacts(pool)))
      return 'The image is built, and boots once.';
    else this.haveAwaitedBuild.delete(name);
    return progress;
  }

  private orderFor(vm: Vm, job: DiskJob | undefined): StartOrder {
    const facts = this.resources.facts(vm);
    const { image, ownerPool } = facts;
    const [version, parent] = [image?.status.current, !job && parentAtStart(facts)];
    return {
      ...(ownerPool && parent && { parent: { pool: ownerPool.metadata.name, id: parent.id } }),
      ...(image && version !== undefined && { image: { name: image.metadata.name, version } }),
      ...(this.resources.imagesOfMaster(vm.metadata.name).length > 0 &&
        vm.spec.pools.length === 0 && { isMaster: true }),
      ...(job && { job }),
    };
  }

  /** The spare's spec is left as it is, so it waits for room of its own and then starts again. */
  private async makeWay(spare: string, forVm: string): Promise<void> {
    if (this.stateOf(spare) !== 'stopping')
      this.log.info({ vm: spare }, `Stopping ${spare}: ${forVm} needs its memory`);
    await this.host.stop(spare, spareStopTimeoutMs);
  }

  private stateOf(name: string): string | undefined {
    const vm = this.resources.vms.get(name);
    return vm && vmState(vm);
  }

  private demand(name: string, ram: number): Demand {
    const facts = this.resources.factsOf(name);
    const isMember = facts?.vm.spec.pools.some((pool) => this.resources.pools.get(pool));
    return { name, ram, isSpare: !!facts && !!isMember && memberPhase(facts, Date.now()) === 'clean' };
  }

  /** Those that are shutting down come first, so that asking again picks the same spares. Then those least ready. */
  private running(): Demand[] {
    const { byVm, shared } = promisedMemory(this.host, this.resources);
    const rank = ({ name }: Demand): number =>
      ['stopping', 'starting', 'running'].indexOf(this.stateOf(name) ?? '');
    return [...new Map([...this.admitted, ...byVm, ['', shared]])]
      .map(([name, ram]) => this.demand(name, ram))
      .sort((a, b) => rank(a) - rank(b) || (a.name < b.name ? 1 : -1));
  }

  /** `own`, and every other VM that is about to ask, in the order in which they began to wait. */
  private starting(own: Vm): Demand[] {
    const isAbout = (vm: Vm): boolean =>
      vmState(vm) === 'starting' &&
      !isConditionTrue(vm, 'WaitingForImage') &&
      !isConditionTrue(vm, 'WaitingForDisks') &&
      !this.host.instance(vm.metadata.name) &&
      !this.admitted.has(vm.metadata.name);
    const since = (vm: Vm): number =>
      isConditionTrue(vm, 'WaitingForCapacity')
        ? lastTransitionOf(vm, 'WaitingForCapacity')
        : Number.MAX_VALUE;
    const others = this.resources.vms
      .all()
      .filter((vm) => vm.metadata.name !== own.metadata.name && isAbout(vm));
    return [own, ...others]
      .sort((a, b) => since(a) - since(b) || (a.metadata.name < b.metadata.name ? -1 : 1))
      .map((vm) => this.demand(vm.metadata.name, memoryToStart(this.resources.facts(vm))));
  }
}
