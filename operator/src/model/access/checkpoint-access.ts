/** The access rule for images and restore points. */
import { masterFault } from '../checkpoint/image-rules.ts';
import type { Image } from '../checkpoint/image.ts';
import { keptPoints, maxRestorePointTasks } from '../checkpoint/restore-points.ts';
import { inUseUntil } from '../pool/member-phase.ts';
import { isRenewable } from '../pool/renewal.ts';
import { findCondition, isConditionTrue } from '../resource/conditions.ts';
import { describeFaults } from '../resource/metadata.ts';
import { validateResource } from '../resource/validation.ts';
import type { VmFacts } from '../vm/vm-facts.ts';
import { isHandingOver, vmState, type Vm } from '../vm/vm.ts';
import { handingOver } from '../console/admission.ts';
import { sideChannelVerdict } from './access.ts';
import type { Permission } from './permissions.ts';
import { matches, type Person } from './person.ts';
import { allowed, refused, type Verdict } from './refusal.ts';

/** Only the image's own grants count. What someone may do with the master has no part in this. */
export function manageImageVerdict({ metadata, spec }: Image, person: Person): Verdict {
  return spec.permissions.some((grant) => grant.may.length > 0 && matches(grant, person))
    ? allowed
    : refused('not-permitted', `You may not publish ${metadata.name}, or change its version.`);
}

export function publishVerdict(image: Image, master: Vm | undefined, person: Person): Verdict {
  const permitted = manageImageVerdict(image, person);
  if (!permitted.allowed) return permitted;
  if (image.status.job?.publication)
    return refused('publishing', `A version of ${image.metadata.name} is being published already.`);
  const faults = [...validateResource('image', image), ...(master ? validateResource('vm', master) : [])];
  const fault = masterFault(image, master) ?? describeFaults(faults);
  if (fault || !master) return refused('cannot-publish', fault);
  if (master.status.suspended)
    return refused('master-suspended', `${master.metadata.name} is suspended. Start it, and shut it down.`);
  return vmState(master) === 'stopped'
    ? allowed
    : refused('master-running', `Shut ${master.metadata.name} down first.`);
}

/** Whether this member's disks, with all that is on them, can be replaced now. */
export function renewVerdict(member: VmFacts, now: number): Verdict {
  const { name } = member.vm.metadata;
  const { user } = member.vm.status.assignment;
  if (!isRenewable(member))
    return refused(
      'not-renewable',
      `Only disks that a pool has made can be renewed, and ${name} has others.`,
    );
  if (user) return refused('in-use', `${user} holds ${name}. End the assignment first.`);
  return inUseUntil(member) > now ? refused('in-use', `Someone is using ${name}.`) : allowed;
}

/** Whether the person may see the VM's restore points. */
export function seeRestorePointsVerdict(vm: Vm, person: Person, may: Set<Permission>): Verdict {
  const { name } = vm.metadata;
  const holder = vm.status.assignment.user ?? person.name;
  return may.has('restore') && (holder === person.name || may.has('takeConsole'))
    ? allowed
    : refused('not-permitted', `You may not use the restore points of ${name}.`);
}

/** Whether the person can take, delete and go back to restore points now. */
export function useRestorePointsVerdict(vm: Vm, person: Person, may: Set<Permission>): Verdict {
  const { name } = vm.metadata;
  const { wiping, consoleUser, restorePointTasks = [] } = vm.status;
  const [permitted, possible] = [
    seeRestorePointsVerdict(vm, person, may),
    findCondition(vm, 'RestorePointsPossible'),
  ];
  if (!permitted.allowed) return permitted;
  if (keptPoints(vm) <= 0) return refused('no-restore-points', `${name} has no restorePoints.keep.`);
  if (possible?.status === 'False') return refused('no-restore-points', possible.message);
  if (wiping || isHandingOver(vm)) return handingOver(vm);
  if (
    isConditionTrue(vm, 'ConsoleConnected') &&
    ![person.name, ''].includes(consoleUser) &&
    !may.has('takeConsole')
  )
    return refused('in-use', `${consoleUser} is using ${name}.`);
  if (restorePointTasks.length >= maxRestorePointTasks)
    return refused('restore-points-busy', `${maxRestorePointTasks} tasks wait for ${name} already.`);
  return isConditionTrue(vm, 'Running') ? sideChannelVerdict(vm) : allowed;
}
