import * as z from 'zod';
import { messageOf } from '../../log.ts';
import { validateMachine } from '../../model/vm/machine-validation.ts';
import { cdDrives, currentCpus, currentRam, maximumCpus, maximumRam } from '../../model/vm/machine.ts';
import { formatSize } from '../../model/resource/sizes.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import { cdSource } from '../launch/launch.ts';
import type { Subsystem, RunnerContext } from '../context/subsystem.ts';
import { cpuSlots } from '../qemu/cpu-slots.ts';
import { NoAnswerError } from '../qemu/qmp.ts';
import { setAgentCd } from './agent-cd.ts';

const balloonSchema = z.object({ actual: z.number() });

/** A change that failed is retried this often, since the guest may yet release the CPU or unlock the tray. */
const retryMs = 2000;

/** Applies changes of CPUs, RAM and CDs to the running guest. A change that fails shows in `ChangesApplied`. */
export class LiveChanges implements Subsystem {
  private cpus = 0;
  private ram = 0;
  private balloonTarget = 0;
  private errors: string[] = [];
  private lastAttempt = { generation: -1, agentCd: false, retryAt: 0 };

  constructor(private readonly context: RunnerContext) {
    for (const event of ['DEVICE_DELETED', 'DEVICE_TRAY_MOVED', 'BALLOON_CHANGE', 'RESET']) {
      context.qmp.on(event, () => {
        this.lastAttempt.retryAt = 0;
        context.changed();
      });
    }
  }

  async sync(): Promise<number | undefined> {
    const { vm } = this.context.facts();
    const { generation } = vm.metadata;
    const { agentCd = false } = vm.status;
    const last = this.lastAttempt;
    if (generation !== last.generation || agentCd !== last.agentCd || Date.now() >= last.retryAt) {
      const attempt = (this.lastAttempt = { generation, agentCd, retryAt: Infinity });
      const isValid = !vm.metadata.unreadable && validateMachine(vm.spec.vm).next().done;
      // With an invalid spec nothing is changed, but the current CPUs and RAM are still read for the status.
      const machine = isValid ? vm.spec.vm : undefined;
      const changes = [
        this.setCpus(machine),
        this.setRam(machine),
        this.setCds(machine),
        setAgentCd(this.context, agentCd),
      ];
      const rejected = (await Promise.allSettled(changes)).filter((result) => result.status === 'rejected');
      this.errors = rejected.map(({ reason }) => messageOf(reason));
      if (this.errors.length > 0) attempt.retryAt = Math.min(attempt.retryAt, Date.now() + retryMs);
    }
    return this.lastAttempt.retryAt < Infinity ? this.lastAttempt.retryAt : undefined;
  }

  status(): StatusChange {
    if (this.lastAttempt.generation < 0 || !this.cpus) return {};
    const message = this.errors.join(' ');
    return {
      cpus: this.cpus,
      ram: formatSize(this.ram),
      conditions: [
        { type: 'ChangesApplied', isTrue: !message, reason: message ? 'Waiting' : 'Applied', message },
      ],
    };
  }

  private async setCpus(machine: Machine | undefined): Promise<void> {
    const { qmp, state } = this.context;
    const slots = await cpuSlots(qmp);
    const plugged = slots.flatMap(({ path }) => path ?? []);
    this.cpus = plugged.length;
    if (!machine) return;
    const desired = Math.min(currentCpus(machine), maximumCpus(state.current.spec.vm));
    for (const { path, device } of slots) {
      if (path || this.cpus >= desired) continue;
      await qmp.execute('device_add', device);
      this.cpus++;
    }
    if (plugged.length <= desired) return;
    // `device_del` only asks the guest. If the guest complies, DEVICE_DELETED brings another attempt, which succeeds.
    for (const id of plugged.slice(desired)) await qmp.execute('device_del', { id }).catch(() => undefined);
    throw new Error(
      'spec.vm.currentCpus: the guest has not given up its CPUs. If it cannot, stop and start the VM.',
    );
  }

  private async setRam(machine: Machine | undefined): Promise<void> {
    const { qmp, state } = this.context;
    const desired = machine && Math.min(currentRam(machine), maximumRam(state.current.spec.vm));
    if (state.current.hardware?.isClone) {
      this.ram = maximumRam(state.current.spec.vm);
      if (!desired || desired === this.ram) return;
      throw new Error('spec.vm.currentRam: a clone has no balloon, and keeps all of its RAM.');
    }
    if (desired && desired !== this.balloonTarget) {
      await qmp.execute('balloon', { value: desired });
      this.balloonTarget = desired;
    }
    this.ram = (await qmp.query(balloonSchema, 'query-balloon')).actual;
  }

  private async setCds(machine: Machine | undefined): Promise<void> {
    const { qmp, state, environment } = this.context;
    const drivesAtStart = cdDrives(state.current.spec.vm);
    const drives = machine ? cdDrives(machine) : [];
    // If a drive was added or removed, the drives' numbers no longer match QEMU's, and a restart is needed anyway.
    if (drives.length !== drivesAtStart.length) return;
    for (const [i, drive] of drives.entries()) {
      const images = state.current.cdImages ?? drivesAtStart.map(({ image }) => image);
      if (images[i] === drive.image) continue;
      const [id, filename] = [`cd${i}`, await cdSource(drive, environment.imageFolder)];
      const medium = { filename, format: 'raw', 'read-only-mode': 'read-only' };
      try {
        if (filename) await qmp.execute('blockdev-change-medium', { id, ...medium });
        else await qmp.execute('eject', { id });
      } catch (error) {
        const locked = !(error instanceof NoAnswerError) && /locked/i.test(messageOf(error));
        const cause = locked
          ? 'the guest has locked the tray. Unmount or eject the CD there'
          : messageOf(error);
        throw new Error(`spec.vm.disks[${drive.position}].cdrom.image: ${cause}.`, { cause: error });
      }
      state.update({ cdImages: images.with(i, drive.image) });
    }
  }
}
