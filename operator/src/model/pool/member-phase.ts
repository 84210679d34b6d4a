/** What a pool's member is doing. The plans, the pool's status and the fleet view all go by this. */
import { isBehind } from '../checkpoint/image-rules.ts';
import { issuanceOf } from '../console/display-secret.ts';
import { findCondition, isConditionTrue } from '../resource/conditions.ts';
import type { VmFacts } from '../vm/vm-facts.ts';
import { isHandingOver, vmState, type Vm } from '../vm/vm.ts';
import { isBeyondSize, isOutdated, isWipeRefused, needsWipe } from './members.ts';
import { quarantinedUntil } from './quarantine.ts';

/** Where several phases apply, the member is in the first. Whether it runs is another matter: see `vmState`. */
export type MemberPhase =
  /** The member has a holder. */
  | 'assigned'
  /** The member has failed repeatedly, and is left stopped for a while. */
  | 'quarantined'
  /** The member has failed, cannot be reconciled, or is being deleted. */
  | 'broken'
  /** The member needs new disks, but its pool's spec makes wiping unsafe. */
  | 'wipe-refused'
  /** The member is getting new disks. */
  | 'wiping'
  /** The last holder's session is being ended. */
  | 'handing-over'
  /** Someone has the console through a grant on the VM itself, and not through the pool. */
  | 'in-use'
  /** Someone's session may still be open, so the member needs a hand-over before it is assigned. */
  | 'used'
  /** The member can be assigned at once. */
  | 'clean';

export const holderOf = ({ vm }: VmFacts): string | undefined => vm.status.assignment.user || undefined;

export function isBroken(vm: Vm): boolean {
  const isReconciled = findCondition(vm, 'Reconciled')?.status !== 'False';
  return vmState(vm) === 'failed' || !isReconciled || !!vm.metadata.deletionTimestamp;
}

/** Until when someone has the console, or holds a generated password with which to open it. */
export function inUseUntil({ vm, secret }: VmFacts): number {
  return isConditionTrue(vm, 'ConsoleConnected') ? Infinity : (issuanceOf(secret)?.until ?? 0);
}

/** A runner that VM-Operator started does not track `used`. It is recognised by reporting no `consolePort`. */
function mayHaveSession(vm: Vm): boolean {
  return vm.status.used || (isConditionTrue(vm, 'Running') && vm.status.consolePort === undefined);
}

export function memberPhase(member: VmFacts, now: number): MemberPhase {
  const { vm } = member;
  if (holderOf(member)) return 'assigned';
  if (quarantinedUntil(vm) > now) return 'quarantined';
  if (isBroken(vm)) return 'broken';
  // A wipe does not begin while a console is open, and one that has begun cannot be refused any more.
  if (needsWipe(member) && !isConditionTrue(vm, 'ConsoleConnected'))
    return !vm.status.wiping && isWipeRefused(member) ? 'wipe-refused' : 'wiping';
  if (isHandingOver(vm)) return 'handing-over';
  if (inUseUntil(member) > now) return 'in-use';
  return mayHaveSession(vm) ? 'used' : 'clean';
}

/** Whether the member can go to a next holder, now or after its present holder, hand-over or wipe. */
export function isAssignable(member: VmFacts, now: number): boolean {
  return !isBroken(member.vm) && quarantinedUntil(member.vm) <= now && !isBeyondSize(member);
}

/** Whether the member runs and could be assigned at once. Its guest may still be booting. */
export function isRunningAndClean(member: VmFacts, now: number): boolean {
  return vmState(member.vm) === 'running' && memberPhase(member, now) === 'clean' && !isBeyondSize(member);
}

/** The labels that the fleet view puts on a member. They are part of the HTTP API. */
export const memberNoteNames = [
  'wiping',
  'wipe-refused',
  'set-aside',
  'leaving',
  'spare',
  'outdated',
  'behind',
] as const;
export type MemberNote = (typeof memberNoteNames)[number];

export function memberNotes(member: VmFacts, now: number): MemberNote[] {
  const phase = memberPhase(member, now);
  const applies: Record<MemberNote, boolean> = {
    wiping: phase === 'wiping',
    'wipe-refused': phase === 'wipe-refused',
    'set-aside': phase === 'quarantined',
    leaving: isBeyondSize(member),
    spare: !!member.warmingPool && isRunningAndClean(member, now),
    outdated: isOutdated(member),
    behind: isBehind(member),
  };
  return memberNoteNames.filter((note) => applies[note]);
}
