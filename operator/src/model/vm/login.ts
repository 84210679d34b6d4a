/** Automatic login: which user the agent in the guest is to log in, and under which account name. */
import { hash } from 'node:crypto';
import type { Vm } from './vm.ts';

export interface Login {
  user: string;
  account: string;
}

/**
 * Whether a name may be sent to the guest as an account name. It must be in lower case, because some directories
 * treat `Alice` and `alice` as one account. The agent itself refuses the other system accounts.
 */
export function isSafeAccountName(name: string): boolean {
  return /^[a-z_][a-z0-9_.-]{0,31}$/.test(name) && name !== 'root';
}

/**
 * Turns any user name into a safe account name. A name that already looks derived is derived again, so that nobody
 * can get another person's account by choosing it as their user name.
 */
export function derivedAccountName(user: string): string {
  if (isSafeAccountName(user) && !/_[\da-f]{16}$/.test(user)) return user;
  const local = user.normalize('NFKD').toLowerCase().replace(/@.*/s, '');
  const stem = local.replaceAll(/^[^a-z]+|[^a-z0-9]/g, '').slice(0, 15);
  return `${stem || 'user'}_${hash('sha256', user).slice(0, 16)}`;
}

export function desiredLogin({ spec, status: { assignment } }: Vm): Login | undefined {
  if (assignment.user && assignment.account !== undefined)
    return { user: assignment.user, account: assignment.account };
  const user = spec.vm.display.loggedInUser || spec.vm.display.sharedAccount;
  return user ? { user, account: user } : undefined;
}

/** Whether the automatic login has succeeded, failed or timed out. Also true if none is desired, or none until the console is opened. */
export function isLoginSettled(vm: Vm): boolean {
  const user = desiredLogin(vm)?.user;
  const { loggedInUser, loginFailure, left } = vm.status;
  return !user || left?.by === 'logout' || [loggedInUser, loginFailure?.user].includes(user);
}
