import * as z from 'zod';
import type { FieldFault } from '../resource/metadata.ts';
import { matches, type Person, type Subject } from './person.ts';

const permissions = ['start', 'stop', 'reset', 'accessConsole', 'takeConsole', 'resize', 'restore'] as const;
export type Permission = (typeof permissions)[number];

export const granteeFields = {
  user: z.string().optional().describe('The user who is granted this. Give either user or role.'),
  role: z.string().optional().describe('The role that is granted this.'),
};

export function grantSchema(byDefault: Permission[]) {
  return z.object({
    ...granteeFields,
    may: z
      .array(z.enum([...permissions, '*']))
      .default(byDefault)
      .describe('What they may do. "*" grants all, and takeConsole implies accessConsole.'),
  });
}

export type Grant = z.output<ReturnType<typeof grantSchema>>;

export function grantedPermissions(grants: readonly Grant[], person: Person): Set<Permission> {
  const result = new Set<Permission>();
  for (const grant of grants) {
    if (!matches(grant, person)) continue;
    for (const permission of grant.may) {
      if (permission === '*') return new Set(permissions);
      result.add(permission);
    }
  }
  if (result.has('takeConsole')) result.add('accessConsole');
  return result;
}

export function validateGrants(grants: readonly Subject[]): FieldFault[] {
  return grants.flatMap(({ user, role }, i) =>
    (user === undefined) === (role === undefined)
      ? [{ path: ['permissions', i], message: 'give either user or role' }]
      : [],
  );
}
