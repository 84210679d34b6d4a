/** Brings a suspended guest back. Its memory is deleted after it has been loaded, and before the guest runs on. */
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { ifPresent } from '../../file-system.ts';
import {
  cannotResume,
  hasVoidMemory,
  isOfDeletedMember,
  isSuspended,
  isVoid,
} from '../../model/checkpoint/suspension.ts';
import type { Vm } from '../../model/vm/vm.ts';
import { placeDisks } from '../checkpoint/machine-files.ts';
import type { RunnerOptions } from '../context/options.ts';
import type { RunnerContext } from '../context/subsystem.ts';
import { isPortOpen } from '../guest/guest-port.ts';
import type { Termination } from '../guest/power.ts';
import { hasKvm } from '../launch/kvm.ts';
import type { Incoming } from '../launch/start-qemu.ts';
import { loginAgentPort } from '../qemu/command-line.ts';
import { runStateOf } from '../qemu/monitor.ts';
import { requireCpusLike } from './cpus.ts';
import { cancelSave, loadStream, patienceMs } from './migration.ts';
import * as memory from './saved-memory.ts';
import { setLinks } from './waking.ts';

const portsReopenWithinMs = 2000;

export const resumeFault = (cause: string): string =>
  `${cannotResume}. ${cause.replace(/\.?$/, '.')} Its saved memory is kept until the VM is reset.`;

/** The memory with which the VM is to go on, or undefined if it is to boot. Throws if it can do neither. */
export async function memoryToResume(
  vm: Vm,
  { environment, log }: RunnerOptions,
): Promise<memory.SavedMemory | undefined> {
  const saved =
    !hasVoidMemory(vm) &&
    (await memory.hasSavedMemory(environment)) &&
    (await memory.readSavedMemory(environment));
  if (!saved && isSuspended(vm)) throw new Error('Its saved memory is missing.');
  if (!saved || isVoid(vm, saved.suspended) || isOfDeletedMember(vm, saved.state.vmUid)) {
    if (saved) log.info('Discarding the saved memory, as the VM has been reset or has changed hands');
    return void (await memory.deleteSavedMemory(environment));
  }
  const file = memory.streamIn(memory.checkpointFolder(environment));
  const bytes = (await ifPresent(stat(file)))?.size ?? 0;
  if (bytes !== saved.stream.bytes)
    throw new Error(`${file} is damaged: it has ${bytes} bytes instead of ${saved.stream.bytes}.`);
  for (const disk of await placeDisks(saved.state.spec.vm, environment)) {
    if ((await memory.diskStamp(disk)) !== saved.stamps[disk.name])
      throw new Error(`The disk ${disk.name} has changed since.`);
  }
  if (saved.state.kvm !== (await hasKvm()))
    throw new Error(`It ran ${saved.state.kvm ? 'with KVM, which this host lacks' : 'without KVM'}.`);
  return saved;
}

/** The runner goes on knowing what it knew. The new QEMU has no viewer, does not know the password, and shares nothing. */
export const incomingFrom = ({ state, cpus }: memory.SavedMemory): Incoming => ({
  cpus,
  known: {
    ...state,
    viewer: undefined,
    clone: undefined,
    hasOwnPassword: true,
    stoppingSince: undefined,
    stopPatience: undefined,
    isSuspending: false,
    hasResumed: true,
    isClockBehind: true,
    areLinksDown: true,
  },
});

/** For a QEMU that waits for its guest. Nothing is changed if this fails. */
export async function loadMemory(context: RunnerContext, saved: memory.SavedMemory): Promise<void> {
  const { qemu, qmp, environment } = context;
  await requireCpusLike(saved.cpus, qmp);
  await loadStream(qemu, qmp, memory.streamIn(memory.checkpointFolder(environment)), saved.stream);
  await setLinks(context, false);
}

/** Lets a paused guest run on, after which its saved memory would no longer fit its disks. */
export async function continueGuest({ qmp, state, environment }: RunnerContext): Promise<void> {
  await memory.deleteSavedMemory(environment);
  await qmp.execute('cont', undefined, patienceMs);
  state.update({ isSuspending: false });
  // QEMU learns only from the running guest that its agent has a port open. Until then the agent would seem to be gone.
  const deadline = Date.now() + portsReopenWithinMs;
  while (state.current.agentGreeted && Date.now() < deadline && !(await isPortOpen(qmp, loginAgentPort)))
    await sleep(5);
}

/**
 * For an adopted QEMU, whose runner may have been killed while it saved or loaded. If the checkpoint is whole, it
 * counts, and this QEMU is to end. Otherwise the guest in this QEMU is all there is.
 */
export async function settleInterruption(context: RunnerContext): Promise<Termination | undefined> {
  const { qmp, state, environment } = context;
  if (await memory.hasSavedMemory(environment)) {
    const saved = await memory.readSavedMemory(environment).catch(() => undefined);
    return saved ? { by: 'suspend', suspended: saved.suspended } : { by: 'request' };
  }
  // If QEMU does not answer, `Power` reports that.
  const runState = await runStateOf(qmp).catch(() => '');
  if (runState === 'inmigrate') return { by: 'request' };
  if (['paused', 'finish-migrate', 'postmigrate'].includes(runState)) {
    await cancelSave(qmp);
    await continueGuest(context);
  } else await memory.deleteSavedMemory(environment);
  state.update({ isSuspending: false });
  return undefined;
}
