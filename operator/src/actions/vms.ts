import { viewsOf } from '../config/views-by-role.ts';
import { accessTo, permissionsOn, type Access } from '../model/access/access.ts';
import { seeRestorePointsVerdict } from '../model/access/checkpoint-access.ts';
import { keptPoints } from '../model/checkpoint/restore-points.ts';
import type { VmFacts } from '../model/vm/vm-facts.ts';
import { personKeys, type Person } from '../model/access/person.ts';
import { Refusal, refused } from '../model/access/refusal.ts';
import type { Operator } from '../operator.ts';
import { sortedNames } from '../model/resource/metadata.ts';

export type AuthorizedVm = VmFacts &
  Access & {
    /** Set if a condition has a message and the person is no administrator, who alone may see all of it. */
    hidesDetails?: boolean;
    hasRestorePoints?: boolean;
  };

const previewsOff = refused('not-permitted', 'Previews are turned off.');

export function withAccess(
  { config }: Operator,
  facts: VmFacts,
  person: Person,
  may = permissionsOn(facts, person),
): AuthorizedVm {
  const authorized: AuthorizedVm = Object.assign(accessTo(facts, person, Date.now(), may), facts);
  if (!config().console.previews) authorized.preview = previewsOff;
  if (keptPoints(facts.vm) > 0)
    authorized.hasRestorePoints = seeRestorePointsVerdict(facts.vm, person, may).allowed;
  const { conditions, suspendFailure } = facts.vm.status;
  if (suspendFailure || conditions.some(({ type, message }) => message && type !== 'Accelerated'))
    authorized.hidesDetails = !viewsOf(config(), person).fleet;
  return authorized;
}

/** Undefined unless the person has a permission on the VM. To everyone else, the VM does not exist. */
export function authorizeVm(operator: Operator, person: Person, name: string): AuthorizedVm | undefined {
  const facts = operator.resources.factsOf(name);
  const may = facts && permissionsOn(facts, person);
  return facts && may?.size ? withAccess(operator, facts, person, may) : undefined;
}

export function requireVm(operator: Operator, person: Person, name: string): AuthorizedVm {
  const authorized = authorizeVm(operator, person, name);
  if (!authorized) throw new Refusal('not-found', `There is no VM ${name} that you may use.`);
  return authorized;
}

/** Like `requireVm`, but people with the fleet view know every VM, so they get refusing verdicts and no `not-found`. */
export function requireActionTarget(operator: Operator, person: Person, name: string): AuthorizedVm {
  const facts = viewsOf(operator.config(), person).fleet && operator.resources.factsOf(name);
  return facts ? withAccess(operator, facts, person) : requireVm(operator, person, name);
}

export function visibleVms(operator: Operator, person: Person): AuthorizedVm[] {
  const { vmsGrantedTo, vmsHeldBy } = operator.resources;
  const vms = [...personKeys(person).flatMap(vmsGrantedTo), ...vmsHeldBy(person.name)];
  return sortedNames(vms).flatMap((name) => authorizeVm(operator, person, name) ?? []);
}
