import type { Log } from '../../log.ts';
import type { VmFacts } from '../../model/vm/vm-facts.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import type { RunnerState } from './runner-state.ts';
import type { Daemon } from '../qemu/daemon.ts';
import type { Qmp } from '../qemu/qmp.ts';
import type { RunnerEnvironment } from './environment.ts';

export interface RunnerContext {
  qemu: Daemon;
  qmp: Qmp;
  state: RunnerState;
  /** True if an earlier runner started this QEMU, which has run unsupervised in between. */
  adopted: boolean;
  environment: RunnerEnvironment;
  log: Log;
  /** The VM and its display secret as last seen. They stay available after the VM has been deleted. */
  facts(): VmFacts;
  /** Schedules a `sync` of every subsystem, followed by a write of the status. */
  changed(): void;
}

/** One concern of a runner. Each subsystem has a loop of its own, so a slow one never delays another. */
export interface Subsystem {
  /** The others are not synced while the guest is being saved, as what they did to it would be lost. */
  readonly runsWhileSuspending?: boolean;
  /** Reconciles QEMU with the VM. May return a time, in epoch milliseconds, at which to be called again. */
  sync(): Promise<number | undefined>;
  /** The fields and conditions of the VM's status that this subsystem owns. */
  status(): StatusChange;
}
