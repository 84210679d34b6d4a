import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../log.ts';
import { Loop } from '../loop.ts';
import { earlyPowerOff } from '../model/vm/early-power-off.ts';
import { failedCondition, qemuDidNotStart } from '../model/vm/failure.ts';
import { userAtShutdown } from '../model/vm/in-use.ts';
import type { VmFacts } from '../model/vm/vm-facts.ts';
import { mergeStatusChanges, type StatusChange } from '../model/vm/status-change.ts';
import type { Vm } from '../model/vm/vm.ts';
import { isStoreError } from '../store/store.ts';
import { writeStatus } from '../store/write-status.ts';
import { version } from '../version.ts';
import { runFiles } from './qemu/run-files.ts';
import { Display } from './console/display.ts';
import { ViewerProxy } from './console/spice/viewer-proxy.ts';
import { GuestAgent } from './guest/guest-agent.ts';
import { HandOver } from './guest/hand-over.ts';
import { withHardwareAdvice } from './launch/identity.ts';
import { claimSpicePort, type SpicePort } from './launch/spice-port.ts';
import { startQemu, type StartedQemu } from './launch/start-qemu.ts';
import { LiveChanges } from './guest/live-changes.ts';
import { Login } from './guest/login.ts';
import type { RunnerState } from './context/runner-state.ts';
import type { Subsystem } from './context/subsystem.ts';
import { noAnswerMessage, Power, type Termination } from './guest/power.ts';
import type { Daemon } from './qemu/daemon.ts';
import { openMonitor } from './qemu/monitor.ts';
import type { Qmp } from './qemu/qmp.ts';
import { Screens } from './console/screens.ts';
import type { RunnerOptions } from './context/options.ts';
import { LiveCheckpoints } from './checkpoint/live-checkpoints.ts';
import { beginFromImage, markDisksClosed, markDisksInUse, recoverDisks } from './checkpoint/prepare-disks.ts';
import { AgentChannel } from './guest/agent-channel.ts';
import { stopTpm } from './launch/tpm.ts';

/** Runs one QEMU from start to end. The VM controller decides whether another one follows. */
export class Runner {
  /** Resolves when QEMU has ended, with an error message if it ended badly. Never resolves after `detach`. */
  readonly ended: Promise<string | undefined>;
  /** Undefined until QEMU's monitor has answered. */
  screens: Screens | undefined;
  checkpoints: LiveCheckpoints | undefined;
  agent: AgentChannel | undefined;
  /** The address on which QEMU's SPICE listens, if it is known. */
  listenAddress: string | undefined;
  private spicePort: SpicePort | undefined;
  private loops: Loop[] = [];
  private power: Power | undefined;
  private display: Display | undefined;
  private qemu: Daemon | undefined;
  private stopRequested = false;
  private stopTimeoutMs: number | undefined;
  private detached = false;

  /** Starts a new QEMU, unless `adopted` gives one that an earlier runner started for this VM. */
  constructor(
    private lastFacts: VmFacts,
    private readonly options: RunnerOptions,
    adopted?: StartedQemu,
  ) {
    const outcome = this.run(adopted)
      .finally(() => this.spicePort?.release())
      .finally(() => (this.detached ? undefined : stopTpm(options.environment)))
      .catch(messageOf);
    this.ended = new Promise((resolve) => void outcome.then((fault) => this.detached || resolve(fault)));
  }

  /** Makes every subsystem sync. Call this whenever the VM or its display secret changes. */
  readonly changed = (): void => {
    for (const loop of this.loops) loop.run();
  };

  /** `timeoutMs` can only shorten the wait for the guest. */
  stop(timeoutMs?: number): void {
    this.stopRequested = true;
    this.stopTimeoutMs ??= timeoutMs;
    this.power?.stop(timeoutMs);
  }

  /** Stops supervising QEMU and leaves it running, so that a later runner can adopt it. */
  async detach(): Promise<void> {
    this.detached = true;
    const stopped = this.loops.map((loop) => loop.stop());
    this.qemu?.disconnect();
    await Promise.all(stopped);
  }

  /** Returns undefined if the VM has been deleted, even if another VM of the same name has replaced it. */
  private currentFacts(): VmFacts | undefined {
    const facts = this.options.source.facts();
    return facts?.vm.metadata.uid === this.lastFacts.vm.metadata.uid ? (this.lastFacts = facts) : undefined;
  }

  private async launch(vm: Vm): Promise<StartedQemu> {
    const { environment, log } = this.options;
    this.spicePort = await claimSpicePort(vm, environment);
    await recoverDisks(vm, this.options);
    await beginFromImage(vm, this.options);
    await markDisksInUse(vm, environment);
    return startQemu(vm, environment, this.spicePort, log);
  }

  private async run(adopted: StartedQemu | undefined): Promise<string | undefined> {
    const { qemu, state } = adopted ?? (await this.launch(this.lastFacts.vm));
    this.qemu = qemu;
    this.listenAddress = state.current.listenAddress;
    let termination: Termination;
    try {
      termination = await this.supervise(qemu, state, !!adopted);
    } catch (error) {
      const cause = (await qemu.logTail()) || messageOf(error);
      termination = {
        by: 'fault',
        message: `${qemuDidNotStart}: ${withHardwareAdvice(cause, this.options.environment)}`,
      };
    }
    if (this.detached) return void (await this.detach());
    const stopped = this.loops.map((loop) => loop.stop());
    const { startedAt, used } = state.current;
    const run = { ms: Date.now() - startedAt, used };
    const message = termination.by === 'guest' && earlyPowerOff(this.lastFacts.vm, run);
    if (message) termination = { by: 'fault', message };
    if (termination.by === 'guest') await this.honourGuestShutdown();
    if (!this.detached) await qemu.end(10_000);
    if (!this.detached) await markDisksClosed(this.options.environment);
    qemu.disconnect();
    await Promise.all(stopped);
    return termination.by === 'fault' ? termination.message : undefined;
  }

  private async supervise(qemu: Daemon, state: RunnerState, adopted: boolean): Promise<Termination> {
    const { environment, log } = this.options;
    const qmp = await this.connect(qemu, adopted);
    const facts = (): VmFacts => this.currentFacts() ?? this.lastFacts;
    const context = { qemu, qmp, state, adopted, environment, log, facts, changed: this.changed };
    const channel = (this.agent = new AgentChannel(await qemu.connect(runFiles.guestAgent), qmp));
    const agent = new GuestAgent(context, channel);
    const loginPort = await qemu.connect(runFiles.loginAgent);
    if (this.detached) return { by: 'request' };

    return new Promise<Termination>((end) => {
      const power = (this.power = new Power(context, agent, end));
      const display = (this.display = new Display(context));
      const login = new Login(context, loginPort, {
        isBooted: () => !!agent.booted,
        areViewersEvicted: () => display.areViewersEvicted(),
        latestViewer: () => display.latestUser(),
        arrivals: () => display.arrivals,
        onLogout: () => void display.evict('logout').catch((error: unknown) => log.warn(messageOf(error))),
      });
      this.screens = new Screens(context, display);
      const handOver = new HandOver(context, { display, login, power });
      const [proxy, liveChanges] = [new ViewerProxy(context, display.peers), new LiveChanges(context)];
      this.checkpoints = new LiveCheckpoints(context, channel, power);
      this.startLoops([
        proxy,
        this.screens,
        power,
        agent,
        display,
        login,
        liveChanges,
        handOver,
        this.checkpoints,
      ]);
      if (this.stopRequested) this.power.stop(this.stopTimeoutMs);
      void qmp.closed.then(async () => {
        if (state.current.stoppingSince !== undefined) end({ by: 'request' });
        else end({ by: 'fault', message: `QEMU ended unexpectedly. ${await qemu.logTail()}`.trim() });
      });
    });
  }

  /** The status of an adopted VM still says Running, so report it as stalled if QEMU is slow to answer. */
  private async connect(qemu: Daemon, adopted: boolean): Promise<Qmp> {
    const { source, log } = this.options;
    const reportStall = async (): Promise<void> => {
      const vm = this.currentFacts()?.vm;
      const conditions = [failedCondition('Stalled', noAnswerMessage)];
      if (vm) await writeStatus(source.vms, vm, { conditions });
    };
    const stallReporter = new Loop(reportStall, (error) => log.warn(messageOf(error)));
    if (adopted) stallReporter.runIn(10_000);
    return openMonitor(qemu).finally(() => stallReporter.stop());
  }

  private startLoops(subsystems: Subsystem[]): void {
    const { source, environment, log } = this.options;
    const onError = (error: unknown): void => {
      if (!this.detached && !isStoreError(error, 'conflict', 'not-found')) log.warn(messageOf(error));
    };
    const runnerStatus: StatusChange = { runnerVersion: version, nodeName: environment.nodeName };
    const statusWriter: Loop = new Loop(async () => {
      const vm = this.currentFacts()?.vm;
      // The first write reports Running, and whoever reads that must also find the certificate and the screen.
      if (!vm || !this.screens?.isReady) return;
      const changes = subsystems.map((subsystem) => subsystem.status());
      await writeStatus(source.vms, vm, mergeStatusChanges([runnerStatus, ...changes]));
    }, onError);
    const subsystemLoops = subsystems.map((subsystem) => {
      const loop: Loop = new Loop(async () => {
        const nextSync = await subsystem.sync();
        if (nextSync !== undefined) loop.runIn(nextSync - Date.now());
        statusWriter.run();
      }, onError);
      return loop;
    });
    this.loops = [statusWriter, ...subsystemLoops];
    for (const loop of subsystemLoops) loop.run();
  }

  /**
   * Has the VM controller mark the VM as stopped, if a person or `guestShutdownStops` means it to stay off. QEMU ends
   * only afterwards, so a crash cannot restart the VM.
   */
  private async honourGuestShutdown(): Promise<void> {
    const user = userAtShutdown(this.lastFacts.vm, this.display?.latestUser(), Date.now());
    if (user !== undefined) await this.display?.evict('shutdown').catch(() => undefined);
    while (!this.stopRequested && !this.detached) {
      const vm = this.currentFacts()?.vm;
      if (!vm || (user === undefined && !vm.spec.guestShutdownStops)) return;
      const left = user === undefined ? null : ({ user, by: 'shutdown' } as const);
      try {
        await writeStatus(this.options.source.vms, vm, {
          shutDownAtGeneration: vm.metadata.generation,
          left,
        });
        return;
      } catch (error) {
        this.options.log.warn(`Cannot yet mark the VM as stopped: ${messageOf(error)}`);
        await sleep(isStoreError(error, 'conflict') ? 10 : 2000);
      }
    }
  }
}
