import { agentCdVerdict, permissionsOn } from '../model/access/access.ts';
import type { Person } from '../model/access/person.ts';
import { enforce } from '../model/access/refusal.ts';
import type { Operator } from '../operator.ts';
import { writeStatus } from '../store/write-status.ts';
import { runAction } from './run-action.ts';
import { requireActionTarget } from './vms.ts';

/** Inserts or removes the CD with the login agent. It also goes when the VM stops. */
export function changeAgentCd(
  operator: Operator,
  person: Person,
  name: string,
  isIn: boolean,
): Promise<unknown> {
  return runAction(operator, () => {
    const target = requireActionTarget(operator, person, name);
    enforce(agentCdVerdict(target.vm, permissionsOn(target, person)));
    return writeStatus(operator.resources.vms, target.vm, { agentCd: isIn || null });
  });
}
