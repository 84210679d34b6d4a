import type { Suspended } from '../../model/checkpoint/records.ts';
import { failedCondition } from '../../model/vm/failure.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import { shouldRun } from '../../model/vm/vm.ts';
import type { GuestAgent } from './guest-agent.ts';
import type { Subsystem, RunnerContext } from '../context/subsystem.ts';
import { runStateOf } from '../qemu/monitor.ts';
import { NoAnswerError } from '../qemu/qmp.ts';

const heartbeatMs = 5000;
/** A guest that is still booting misses the power button, so the button is pressed again this often. */
const powerButtonIntervalMs = 2000;
const agentShutdownWaitMs = 5000;
const maxStallMs = 120_000;

/** Limits the shutdown for a hand-over, a wipe or a restore point, because someone may be waiting for the VM. */
export const handOverStopTimeoutMs = 60_000;

export const noAnswerMessage = 'QEMU does not answer.';
const noKvmMessage = 'The host has no usable KVM, so the CPU is emulated, which is slow.';

/** Why a run ends: Hotdesk stopped or suspended it, the guest shut itself down, or something went wrong. */
export type Termination =
  { by: 'request' | 'guest' } | { by: 'suspend'; suspended: Suspended } | { by: 'fault'; message: string };

/** Carries out resets and the graceful stop, and notices when the guest has ended or QEMU has stalled. */
export class Power implements Subsystem {
  readonly runsWhileSuspending = true;
  private stall: { since: number; message: string } | undefined;
  private askedAgent = false;
  private nextPress = 0;
  private nextPoll = 0;

  constructor(
    private readonly context: RunnerContext,
    private readonly agent: GuestAgent,
    private readonly terminate: (termination: Termination) => void,
  ) {
    for (const event of ['SHUTDOWN', 'STOP']) {
      context.qmp.on(event, () => {
        // On a full disk each `cont` causes another STOP at once, so a stalled guest is polled only by the heartbeat.
        if (!this.stall) this.nextPoll = 0;
        context.changed();
      });
    }
  }

  get isStalled(): boolean {
    return !!this.stall;
  }

  /** Begins a graceful stop, which cannot be cancelled. `timeoutMs` can only shorten the wait for the guest. */
  stop(timeoutMs?: number): void {
    const { stoppingSince, stopPatience = Infinity } = this.context.state.current;
    if (stoppingSince !== undefined && (timeoutMs ?? Infinity) >= stopPatience) return;
    this.context.state.update({ stoppingSince: stoppingSince ?? Date.now(), stopPatience: timeoutMs });
    this.context.changed();
  }

  async sync(): Promise<number> {
    const { state, qmp } = this.context;
    const { vm } = this.context.facts();
    // Nothing in a clone is worth a shutdown if its disks are about to go.
    const isThrownAway = vm.status.wiping || (!shouldRun(vm) && vm.status.freshDisks && !state.current.used);
    if (isThrownAway && state.current.hardware?.isClone) this.terminate({ by: 'request' });
    else if (vm.status.wiping) this.stop(handOverStopTimeoutMs);
    else if (!shouldRun(vm)) this.stop();
    const { stoppingSince, stopPatience = Infinity, resetsDone } = state.current;
    const deadline = (stoppingSince ?? Infinity) + Math.min(stopPatience, vm.spec.vm.powerdownTimeout * 1000);
    // A stalled QEMU can neither shut down nor reset. End it, and the VM controller starts another if one should run.
    if (this.stall && (Date.now() >= deadline || vm.status.resetsAsked > resetsDone))
      this.terminate({ by: 'request' });
    else if (Date.now() >= this.nextPoll) await this.pollRunState();
    if (this.stall || state.current.isSuspending) return this.nextPoll;

    if (stoppingSince !== undefined) return Math.min(this.nextPoll, await this.shutDown(deadline));
    if (vm.status.resetsAsked > resetsDone) {
      // The reset is recorded first, so that a runner that adopts this QEMU never repeats it.
      state.update({ resetsDone: vm.status.resetsAsked });
      await qmp.execute('system_reset');
    }
    return this.nextPoll;
  }

  status(): StatusChange {
    const { stoppingSince, isSuspending, resetsDone, kvm } = this.context.state.current;
    const booted = this.agent.booted ? 'VmBooted' : 'VmStarted';
    const reason = stoppingSince === undefined ? booted : 'VmTerminating';
    return {
      resetsDone,
      conditions: [
        { type: 'Running', isTrue: true, reason: isSuspending ? 'Suspending' : reason },
        this.stall
          ? failedCondition('Stalled', this.stall.message)
          : { type: 'Failed', isTrue: false, reason: 'Cleared' },
        kvm
          ? { type: 'Accelerated', isTrue: true, reason: 'Kvm' }
          : { type: 'Accelerated', isTrue: false, reason: 'NoKvm', message: noKvmMessage },
      ],
    };
  }

  private async pollRunState(): Promise<void> {
    const { qmp, state } = this.context;
    this.nextPoll = Date.now() + heartbeatMs;
    let runState: string;
    try {
      runState = await runStateOf(qmp);
    } catch (error) {
      if (!(error instanceof NoAnswerError)) throw error;
      this.markStalled(noAnswerMessage);
      if (Date.now() - (this.stall?.since ?? Infinity) > maxStallMs)
        this.terminate({ by: 'fault', message: 'QEMU did not answer for two minutes, and was ended.' });
      return;
    }
    if (runState === 'shutdown')
      this.terminate({ by: state.current.stoppingSince === undefined ? 'guest' : 'request' });
    else if (runState === 'internal-error' || runState === 'guest-panicked') {
      this.terminate({ by: 'fault', message: `QEMU halted the guest (${runState}).` });
    } else if (runState === 'io-error') {
      this.markStalled('The guest is paused, as its disk cannot be written. Free some space on the host.');
      await qmp.execute('cont');
    } else this.stall = undefined;
  }

  private markStalled(message: string): void {
    if (this.stall?.message !== message) this.stall = { since: Date.now(), message };
  }

  /** Asks the guest agent, then presses the ACPI power button, and ends QEMU only at the deadline. */
  private async shutDown(deadline: number): Promise<number> {
    if (Date.now() >= deadline) {
      this.context.log.warn('The guest did not shut down within powerdownTimeout, so it is switched off');
      this.terminate({ by: 'request' });
      return Infinity;
    }
    if (this.agent.booted && !this.askedAgent) {
      this.askedAgent = true;
      this.agent.shutDown();
      this.nextPress = Date.now() + Math.min(agentShutdownWaitMs, (deadline - Date.now()) / 2);
    } else if (Date.now() >= this.nextPress) {
      this.nextPress = Date.now() + powerButtonIntervalMs;
      await this.context.qmp.execute('system_powerdown');
    }
    return Math.min(this.nextPress, deadline);
  }
}
