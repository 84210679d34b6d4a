/** Why a VM or an automatic login has failed. The frontend translates each reason, but not a condition's message. */
import { findCondition, type Condition, type ConditionUpdate } from '../resource/conditions.ts';
import type { Vm } from './vm.ts';

/** The reasons of the condition `Failed` while it is true. */
export const failureReasons = [
  'InvalidSpec',
  // The Host could not create a disk, a Secret or something else that the VM needs.
  'CannotProvide',
  // The Store, such as the API server, refused an object that the VM needs. Only administrators see its message.
  'Refused',
  'DisplaySecretMissing',
  // The pod exists, but cannot be scheduled, pull its image or mount a volume.
  'CannotStart',
  'RunnerEnded',
  // The guest switched itself off right after its start.
  'PoweredOff',
  'Evicted',
  'NodeLost',
  // QEMU is there, but does not answer or has paused the guest.
  'Stalled',
  // A suspended VM's memory cannot be loaded. It stays until the VM is reset.
  'CannotResume',
] as const;
export type FailureReason = (typeof failureReasons)[number];

/** An error that says with which reason it fails the VM. */
export class VmFailure extends Error {
  constructor(
    readonly reason: FailureReason,
    message: string,
  ) {
    super(message);
  }
}

/** The reasons of the condition `UserLoggedIn` after the runner has given up on a login. */
export const loginFailureReasons = [
  'TimedOut',
  'UnsafeName',
  'VmopAgentDisconnected',
  'LoginFailed',
] as const;
export type LoginFailureReason = (typeof loginFailureReasons)[number];

export function failedCondition(reason: FailureReason, message: string): ConditionUpdate {
  return { type: 'Failed', isTrue: true, reason, message };
}

export const qemuDidNotStart = 'QEMU did not start';

/** Whether the condition is about a fault in the VM's spec or on its host, and not about a guest that broke down. */
export function isStartFailure({ type, reason, message }: Condition): boolean {
  if (type !== 'Failed') return type === 'Reconciled';
  // A pod reports its end by a message alone, so the message has to tell.
  if (reason === 'RunnerEnded') return message.includes(qemuDidNotStart) || /\bspec\./.test(message);
  return !['PoweredOff', 'Evicted', 'NodeLost', 'Stalled', 'CannotResume'].includes(reason);
}

/** Undefined if the VM has not failed, or if another release wrote a reason that this one does not know. */
export function failureReasonOf(vm: Vm): FailureReason | undefined {
  const reason = findCondition(vm, 'Failed')?.reason;
  return failureReasons.find((known) => known === reason);
}

/** Undefined where the status gives no reason, as for a runner that VM-Operator started. */
export function loginFailureReasonOf(vm: Vm): LoginFailureReason | undefined {
  const reason = findCondition(vm, 'UserLoggedIn')?.reason;
  return loginFailureReasons.find((known) => known === reason);
}

/** Cuts the folders off the paths in a message, for someone who need not know where the host keeps its files. */
export function withoutHostPaths(message: string): string {
  return message.replaceAll(/(?<=^|[\s'"(=])\/(?:[^\s/'"]+\/)+/g, '');
}
