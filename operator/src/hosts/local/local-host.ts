import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { Config } from '../../config/config.ts';
import { Listeners } from '../../listeners.ts';
import { messageOf, type Log } from '../../log.ts';
import { runnerNotReady, type ConsoleLocator } from '../console-locator.ts';
import type { Capacity } from '../../model/capacity.ts';
import { hardDisks, maximumRam } from '../../model/vm/machine.ts';
import { fingerprint } from '../../model/vm/needs-restart.ts';
import type { ScreenSource } from '../../model/console/screen.ts';
import { vmSchema, type Vm } from '../../model/vm/vm.ts';
import { RunnerState } from '../../runner/context/runner-state.ts';
import { localAddressOf } from '../../addresses.ts';
import { imageProgress } from '../../runner/launch/image-progress.ts';
import { findQemu } from '../../runner/qemu/daemon.ts';
import type { StartedQemu } from '../../runner/launch/start-qemu.ts';
import { Runner } from '../../runner/runner.ts';
import type { RunnerEnvironment } from '../../runner/context/environment.ts';
import type { Resources } from '../../store/resources.ts';
import type { Host, Instance } from '../host.ts';
import { hostCapacity } from './capacity.ts';
import { reconcileFolderOwner, wipeFolder } from './member-folder.ts';
import { vmFolder, vmsWithFolder } from './vm-folders.ts';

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
  private readonly runners = new Map<string, { runner: Runner; instance: Instance }>();
  private readonly listeners = new Listeners<string>();
  readonly onChange = this.listeners.add;
  private readonly unsubscribe: () => void;

  constructor(private readonly options: LocalHostOptions) {
    this.unsubscribe = options.resources.onVmChange((name) => this.runners.get(name)?.runner.changed());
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
        this.startRunner(startedVm, { qemu, state });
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
    await wipeFolder(vm, this.folder(name), this.environment(name));
    return true;
  }

  async start(vm: Vm): Promise<void> {
    const { runFolder } = this.environment(vm.metadata.name);
    if (await findQemu(runFolder))
      throw new Error(`A QEMU that Hotdesk cannot attach to still runs in ${runFolder}. End it first`);
    this.startRunner(vm);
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
    const address = this.runners.get(name)?.runner.listenAddress ?? this.options.listenAddress;
    return Promise.resolve(localAddressOf(address));
  }

  screen({ metadata: { name } }: Vm): Promise<ScreenSource> {
    const entry = this.runners.get(name);
    return entry?.instance.phase === 'live' && entry.runner.screens
      ? Promise.resolve(entry.runner.screens)
      : Promise.reject(runnerNotReady(name));
  }

  /** Does nothing, because one host has no Events and the caller has already written to the log. */
  recordEvent(): void {}

  /** Shuts every guest down, and waits for them. */
  async stopAll(): Promise<void> {
    const runners = [...this.runners.values()].map((entry) => entry.runner);
    for (const runner of runners) runner.stop();
    await Promise.all(runners.map((runner) => runner.ended));
  }

  async close(): Promise<void> {
    this.unsubscribe();
    await Promise.all([...this.runners.values()].map((entry) => entry.runner.detach()));
  }

  private folder(name: string): string {
    return vmFolder(this.options.dataFolder, name);
  }

  private environment(name: string): RunnerEnvironment {
    const { imageFolder, listenAddress, resources, config } = this.options;
    const folder = this.folder(name);
    return {
      dataFolder: join(folder, 'data'),
      runFolder: join(folder, 'run'),
      diskPath: (disk) => join(folder, 'disks', `${disk}.img`),
      imageFolder,
      listenAddress: config().console.listenAddress ?? listenAddress,
      fixedPorts: () => new Set(resources.vms.all().map(({ spec }) => spec.vm.display.spice.port)),
      nodeName: hostname(),
      tls: config().console.tls,
    };
  }

  private startRunner(vm: Vm, adopted?: StartedQemu): void {
    const { resources, log } = this.options;
    const { name, uid: vmUid } = vm.metadata;
    const source = { vms: resources.vms, facts: () => resources.factsOf(name) };
    const options = { source, environment: this.environment(name), log: log.child({ vm: name }) };
    const runner = new Runner(resources.facts(vm), options, adopted);
    const spec = adopted?.state.current.spec ?? vm.spec;
    const instance: Instance = {
      id: randomUUID(),
      vmUid,
      ram: maximumRam(spec.vm),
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
