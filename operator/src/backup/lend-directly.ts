import { join } from 'node:path';
import { readIfPresent } from '../file-system.ts';
import type { Lend } from '../hosts/local/control-desk.ts';
import { lendRunning, stoppedLoan } from '../hosts/local/loan.ts';
import { vmFolder, vmPaths } from '../hosts/local/vm-folders.ts';
import { createLog } from '../log.ts';
import { tryParseJson } from '../model/resource/json.ts';
import { vmSchema } from '../model/vm/vm.ts';
import { endCopies } from '../runner/checkpoint/live-copy.ts';
import { RestorePointFolder } from '../runner/checkpoint/restore-point-folder.ts';
import { RunnerState } from '../runner/context/runner-state.ts';
import { AgentChannel } from '../runner/guest/agent-channel.ts';
import { findQemu } from '../runner/qemu/daemon.ts';
import { openMonitor } from '../runner/qemu/monitor.ts';
import { runFiles } from '../runner/qemu/run-files.ts';

/** For a data folder that no `serve` is using, and whose lock the caller has. Its guests may still be running. */
export function lendDirectly(dataFolder: string): Lend {
  return async (name, borrow) => {
    const environment = {
      ...vmPaths(dataFolder, name),
      imageFolder: '',
      nodeName: '',
      listenAddress: undefined,
      tls: false,
    };
    const qemu = await findQemu(environment.runFolder);
    if (!qemu) {
      const vm = tryParseJson(vmSchema, await readIfPresent(join(dataFolder, 'store/vm', `${name}.json`)));
      if (vm) await (await RestorePointFolder.of(vm.spec.vm, environment)).recover();
      return borrow(stoppedLoan);
    }
    try {
      const { spec } = RunnerState.read(environment.runFolder, createLog()).current;
      const { disks, path: scratchParent } = await RestorePointFolder.of(spec.vm, environment);
      const qmp = await openMonitor(qemu);
      await endCopies(qmp);
      const agent = new AgentChannel(await qemu.connect(runFiles.guestAgent), qmp);
      const place = { vmFolder: vmFolder(dataFolder, name), scratchParent, environment };
      await lendRunning({ qmp, agent, disks, dataFolder: environment.dataFolder }, place, borrow);
    } finally {
      qemu.disconnect();
    }
  };
}
