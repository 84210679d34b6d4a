import { survivesDrain } from '../checkpoint/suspension.ts';
import { issuanceOf } from '../console/display-secret.ts';
import { keptUntil } from '../pool/assignment.ts';
import { isConditionTrue, lastTransitionOf } from '../resource/conditions.ts';
import type { VmFacts } from './vm-facts.ts';
import { shouldRun, type Vm } from './vm.ts';

/** A console also closes for a moment when a page reloads, or when the drain moves a replica of the portal. */
export const reconnectGraceMs = 2 * 60_000;

/** Until when a drain should wait for the VM, because someone works on it or is about to. In epoch milliseconds. */
export function holdsUpDrainUntil(facts: VmFacts): number {
  const { vm, secret } = facts;
  if (!shouldRun(vm) || !isConditionTrue(vm, 'Running') || survivesDrain(vm)) return 0;
  if (isConditionTrue(vm, 'ConsoleConnected')) return Infinity;
  return Math.max(
    issuanceOf(secret)?.until ?? 0,
    vm.status.used ? lastTransitionOf(vm, 'ConsoleConnected') + reconnectGraceMs : 0,
    facts.assigningPool ? keptUntil(facts) : 0,
  );
}

/**
 * Who has presumably shut the guest down: its latest viewer, who may be a teacher, or else its holder. It is "" for
 * someone unknown who has or just had the console, and undefined if nobody was using the guest.
 */
export function userAtShutdown(vm: Vm, viewer: string | undefined, now: number): string | undefined {
  const hasJustLeft = vm.status.used && now < lastTransitionOf(vm, 'ConsoleConnected') + reconnectGraceMs;
  return viewer || (vm.status.assignment.user ?? viewer ?? (hasJustLeft ? '' : undefined));
}
