import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { basename, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../config/config.ts';
import { Listeners } from '../../listeners.ts';
import { messageOf, type Log } from '../../log.ts';
import { runnerNotReady, type ConsoleLocator } from '../console-locator.ts';
import type { Capacity } from '../../model/capacity.ts';
import { runsGuest, type StartOrder } from '../../model/checkpoint/start-order.ts';
import { ramAtStart } from '../../model/checkpoint/suspension.ts';
import { hardDisks, maximumRam } from '../../model/vm/machine.ts';
import { fingerprint } from '../../model/vm/needs-restart.ts';
import type { ScreenSource } from '../../model/console/screen.ts';
import { vmSchema, type Vm } from '../../model/vm/vm.ts';
import { RunnerState } from '../../runner/context/runner-state.ts';
import { localAddressOf } from '../../addresses.ts';
import { imageProgress } from '../../runner/launch/image-progress.ts';
import { findQemu } from '../../runner/qemu/daemon.ts';
import type { StartedQemu } from '../../runner/launch/start-qemu.ts';
import { recoverDisks } from '../../runner/checkpoint/prepare-disks.ts';
import { JobRunner } from '../../runner/job-runner.ts';
import type { RunnerOptions } from '../../runner/context/options.ts';
import { Runner } from '../../runner/runner.ts';
import { deleteSavedMemory, hasSavedMemory } from '../../runner/suspend/saved-memory.ts';
import type { RunnerEnvironment } from '../../runner/context/environment.ts';
import type { Resources } from '../../store/resources.ts';
import type { Host, Instance } from '../host.ts';
import { hostCapacity } from './capacity.ts';
import { reconcileFolderOwner, wipeFolder } from './member-folder.ts';
import { Holds } from './holds.ts';
import { lendRunning, stoppedLoan, type Borrower } from './loan.ts';
import type { Vacated } from './control-desk.ts';
import { originsOfDisks, vmFolder, vmPaths, vmsWithFolder } from './vm-folders.ts';

export interface LocalHostOptions {
  /** `dataFolder` and `imageFolder` are absolute paths. */
  dataFolder: string;
  imageFolder: string;
  listenAddress: string | undefined;
  resources: Resources;
  config: () => Config;
  log: Log;
}

/** Runs VMs on this machine: their runners in this process, their QEMUs detached from it. */
export class LocalHost implements Host, ConsoleLocator {
  isVacated = false;
  private readonly runners = new Map<string, { runner: Runner | JobRunner; instance: Instance }>();
  private readonly holds = new Holds();
  private readonly listeners = new Listeners<string>();
  readonly onChange = this.listeners.add;
  private readonly unsubscribe: () => void;

  constructor(private readonly options: LocalHostOptions) {
    this.unsubscribe = options.resources.onVmChange((name) => this.runnerOf(name)?.changed());
  }

  /** Adopts the QEMUs that an earlier process left running, except those of the VMs that `skip` selects. */
  async attach(skip: (name: string) => boolean): Promise<void> {
    const { dataFolder, resources, log } = this.options;
    for (const name of (await vmsWithFolder(dataFolder)).filter((each) => !skip(each))) {
      try {
        const { runFolder } = this.environment(name);
        const qemu = await findQemu(runFolder);
        if (!qemu) continue;
        const state = RunnerState.read(runFolder, log);
        const { vmUid: uid, spec } = state.current;
        const vm = resources.vms.get(name);
        // A deleted VM is rebuilt from the runner's state, which is enough to shut it down.
        const startedVm = vm?.metadata.uid === uid ? vm : vmSchema.parse({ metadata: { name, uid }, spec });
        this.startRunner(startedVm, undefined, { qemu, state });
      } catch (error) {
        const message = `Cannot attach to the QEMU of ${name}, and leave it running: ${messageOf(error)}`;
        log.error({ vm: name }, message);
      }
    }
  }

  instance(name: string): Instance | undefined {
    return this.runners.get(name)?.instance;
  }

  names(): string[] {
    return [...this.runners.keys()];
  }

  /** Creates no disks: a file cannot be resized under a running QEMU, so the runner prepares them at each start. */
  async provision(vm: Vm): Promise<[]> {
    await reconcileFolderOwner(vm, this.folder(vm.metadata.name));
    return [];
  }

  async wipe(vm: Vm): Promise<boolean> {
    const { name } = vm.metadata;
    if (this.isHeld(name)) return false;
    await this.holds.hold(name, () => wipeFolder(vm, this.folder(name), this.environment(name)));
    return true;
  }

  async discardMemory({ metadata: { name } }: Vm): Promise<boolean> {
    if (this.isHeld(name)) return false;
    await this.holds.hold(name, () => deleteSavedMemory(this.environment(name)));
    return true;
  }

  async start(vm: Vm, order: StartOrder): Promise<void> {
    const { runFolder } = this.environment(vm.metadata.name);
    if (await findQemu(runFolder))
      throw new Error(`A QEMU that Hotdesk cannot attach to still runs in ${runFolder}. End it first`);
    // The end of a hold counts as a change, so the controller then asks again.
    if (!this.isHeld(vm.metadata.name) && !this.isVacated) this.startRunner(vm, order);
  }

  isHeld(name: string): boolean {
    return this.holds.isHeld(name);
  }

  /** Lends a VM's files to a backup. Meanwhile it runs on if it is running, but is neither started nor wiped. */
  readonly lend = (name: string, borrow: Borrower): Promise<void> =>
    this.holds
      .hold(name, async () => {
        const options = this.runnerOptions(name);
        const { environment } = options;
        // A job, and a QEMU that is just starting, have the files to themselves.
        while (this.instance(name)?.phase === 'live' && !this.runnerOf(name)?.checkpoints) await sleep(100);
        const checkpoints = this.instance(name)?.phase === 'live' && this.runnerOf(name)?.checkpoints;
        const place = { vmFolder: this.folder(name), environment };
        if (checkpoints)
          return checkpoints.lend((machine, { path }) =>
            lendRunning(machine, { ...place, scratchParent: path }, borrow),
          );
        if (await findQemu(environment.runFolder))
          throw new Error(`Hotdesk cannot attach to the QEMU of ${name}.`);
        const vm = this.options.resources.vms.get(name);
        if (vm) await recoverDisks(vm, options);
        return borrow(stoppedLoan);
      })
      .finally(() => this.listeners.emit(name));

  async versionsUnderDisks(image: string): Promise<number[]> {
    return (await originsOfDisks(this.options.dataFolder)).flatMap((each) =>
      each.image === image ? each.version : [],
    );
  }

  async awaitedImage({ spec }: Vm): Promise<string | undefined> {
    for (const { baseImage } of hardDisks(spec.vm)) {
      const progress = baseImage && (await imageProgress(resolve(this.options.imageFolder, baseImage)));
      if (progress) return `${basename(baseImage)}: ${progress}.`;
    }
    return undefined;
  }

  capacity(): Capacity {
    return hostCapacity(this.options.config().capacity, this.options.dataFolder);
  }

  stop(name: string, timeoutMs?: number): Promise<void> {
    const entry = this.runners.get(name);
    if (entry?.instance.phase === 'ended') {
      this.runners.delete(name);
      this.listeners.emit(name);
    } else entry?.runner.stop(timeoutMs);
    return Promise.resolve();
  }

  viewerAddress(_vm: Vm, portalHost: string): Promise<string> {
    return Promise.resolve(portalHost);
  }

  spiceAddress({ metadata: { name } }: Vm): Promise<string> {
    const address = this.runnerOf(name)?.listenAddress ?? this.options.listenAddress;
    return Promise.resolve(localAddressOf(address));
  }

  screen({ metadata: { name } }: Vm): Promise<ScreenSource> {
    const screens = this.instance(name)?.phase === 'live' && this.runnerOf(name)?.screens;
    return screens ? Promise.resolve(screens) : Promise.reject(runnerNotReady(name));
  }

  /** Does nothing, because one host has no Events and the caller has already written to the log. */
  recordEvent(): void {}

  /** Suspends the guests that ask for it, shuts the others down, and waits for them. None starts afterwards. */
  async vacate(): Promise<Vacated[]> {
    this.isVacated = true;
    const live = [...this.runners].filter(([, { instance }]) => instance.phase === 'live');
    const ends = live.map(async ([name, { runner }]): Promise<Vacated[]> => {
      if (runner instanceof Runner) runner.vacate();
      else runner.stop();
      const fault = await runner.ended;
      if (!(runner instanceof Runner)) return [];
      return [
        {
          name,
          isSuspended: await hasSavedMemory(this.environment(name)),
          problem: fault ?? runner.suspendProblem,
        },
      ];
    });
    const vacated = (await Promise.all(ends)).flat();
    for (const name of await vmsWithFolder(this.options.dataFolder)) {
      if (!this.runners.has(name) && (await findQemu(this.environment(name).runFolder)))
        vacated.push({
          name,
          isSuspended: false,
          stillRuns: true,
          problem: 'Hotdesk cannot attach to its QEMU.',
        });
    }
    return vacated;
  }

  async close(): Promise<void> {
    this.unsubscribe();
    await Promise.all([...this.runners.values()].map((entry) => entry.runner.detach()));
  }

  private runnerOf(name: string): Runner | undefined {
    const runner = this.runners.get(name)?.runner;
    return runner instanceof Runner ? runner : undefined;
  }

  private folder(name: string): string {
    return vmFolder(this.options.dataFolder, name);
  }

  private environment(name: string): RunnerEnvironment {
    const { imageFolder, listenAddress, resources, config } = this.options;
    return {
      ...vmPaths(this.options.dataFolder, name),
      reserveDisk: () => this.capacity().reserveDisk,
      imageFolder,
      listenAddress: config().console.listenAddress ?? listenAddress,
      fixedPorts: () => new Set(resources.vms.all().map(({ spec }) => spec.vm.display.spice.port)),
      nodeName: hostname(),
      tls: config().console.tls,
    };
  }

  private runnerOptions(name: string, order?: StartOrder): RunnerOptions {
    const { resources, log } = this.options;
    const source = { vms: resources.vms, facts: () => resources.factsOf(name) };
    return { source, environment: { ...this.environment(name), order }, log: log.child({ vm: name }) };
  }

  private startRunner(vm: Vm, order: StartOrder = {}, adopted?: StartedQemu): void {
    const { name, uid: vmUid } = vm.metadata;
    const options = this.runnerOptions(name, order);
    const runner = order.job
      ? new JobRunner(vm, order.job, options)
      : new Runner(this.options.resources.facts(vm), options, adopted);
    const spec = adopted?.state.current.spec ?? vm.spec;
    const ram = adopted ? maximumRam(spec.vm) : ramAtStart(vm);
    const instance: Instance = {
      id: randomUUID(),
      vmUid,
      order,
      ram: runsGuest(order) ? ram : 0,
      startedWith: fingerprint(spec),
      phase: 'live',
    };
    this.runners.set(name, { runner, instance });
    this.listeners.emit(name);
    void runner.ended.then((fault) => {
      this.runners.set(name, { runner, instance: { ...instance, phase: 'ended', error: fault } });
      this.listeners.emit(name);
    });
  }
}
