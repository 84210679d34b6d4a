import { messageOf } from '../log.ts';
import { Loop } from '../loop.ts';
import { mergeStatusChanges, type StatusChange } from '../model/vm/status-change.ts';
import type { Vm } from '../model/vm/vm.ts';
import { isStoreError } from '../store/store.ts';
import { writeStatus } from '../store/write-status.ts';
import { version } from '../version.ts';
import type { RunnerOptions } from './context/options.ts';
import type { RunnerState } from './context/runner-state.ts';
import type { Subsystem } from './context/subsystem.ts';

export interface LoopFacts {
  state: RunnerState;
  /** Undefined while no status is to be written. */
  vmToReportOn(): Vm | undefined;
  isDetached(): boolean;
}

/** Starts a loop for each subsystem, and one that writes what they all have to say into the VM's status. */
export function startLoops(
  subsystems: Subsystem[],
  { source, environment, log }: RunnerOptions,
  facts: LoopFacts,
): Loop[] {
  const onError = (error: unknown): void => {
    if (!facts.isDetached() && !isStoreError(error, 'conflict', 'not-found')) log.warn(messageOf(error));
  };
  const runnerStatus: StatusChange = { runnerVersion: version, nodeName: environment.nodeName };
  const statusWriter: Loop = new Loop(async () => {
    const vm = facts.vmToReportOn();
    if (!vm) return;
    const changes = subsystems.map((subsystem) => subsystem.status());
    await writeStatus(source.vms, vm, mergeStatusChanges([runnerStatus, ...changes]));
  }, onError);
  const subsystemLoops = subsystems.map((subsystem) => {
    const loop: Loop = new Loop(async () => {
      if (facts.state.current.isSuspending && !subsystem.runsWhileSuspending) return;
      const nextSync = await subsystem.sync();
      if (nextSync !== undefined) loop.runIn(nextSync - Date.now());
      statusWriter.run();
    }, onError);
    return loop;
  });
  for (const loop of subsystemLoops) loop.run();
  return [statusWriter, ...subsystemLoops];
}
