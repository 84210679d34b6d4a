import * as z from 'zod';

export const conditionSchema = z.object({
  type: z.string().default(''),
  status: z.string().default('False'),
  reason: z.string().default(''),
  message: z.string().default(''),
  lastTransitionTime: z.string().optional(),
  observedGeneration: z.int().optional(),
});

export type Condition = z.output<typeof conditionSchema>;

export type ConditionType =
  | 'Running'
  | 'Booted'
  | 'VmopAgentConnected'
  | 'UserLoggedIn'
  | 'ConsoleConnected'
  | 'Failed'
  | 'NodeLost'
  | 'WaitingForCapacity'
  | 'WaitingForImage'
  | 'WaitingForDisks'
  | 'WaitingForHost'
  | 'RestorePointsPossible'
  | 'Accelerated'
  | 'Reconciled'
  | 'RestartNeeded'
  | 'TemplateIgnored'
  | 'ChangesApplied'
  | 'DisksResized'
  | 'MemoryLimitTooLow'
  | 'MembersMade'
  | 'MembersHealthy'
  | 'InstantStart'
  | 'PasswordsGenerated';

export interface ConditionUpdate {
  type: ConditionType;
  isTrue: boolean;
  reason: string;
  message?: string;
}

interface HasConditions {
  status: { conditions: Condition[] };
}

export function findCondition(resource: HasConditions, type: ConditionType): Condition | undefined {
  return resource.status.conditions.find((candidate) => candidate.type === type);
}

export function isConditionTrue(resource: HasConditions, type: ConditionType): boolean {
  return findCondition(resource, type)?.status === 'True';
}

/** Epoch milliseconds, or 0 for a time that is absent or invalid. */
export const parseTime = (text: string | undefined): number => Date.parse(text ?? '') || 0;

/** When the condition last changed between true and false, in epoch milliseconds. 0 if it is absent. */
export function lastTransitionOf(resource: HasConditions, type: ConditionType): number {
  return parseTime(findCondition(resource, type)?.lastTransitionTime);
}

/** Applies updates to conditions. It keeps their order, and changes a transition time only when the status flips. */
export function withConditions(current: Condition[], updates: ConditionUpdate[], now: number): Condition[] {
  const result = [...current];
  for (const { type, isTrue, reason, message = '' } of updates) {
    const status = isTrue ? 'True' : 'False';
    const position = result.findIndex((candidate) => candidate.type === type);
    const old = result[position];
    if (old?.status === status && old.reason === reason && old.message === message) continue;
    const lastTransitionTime =
      (old?.status === status && old.lastTransitionTime) || new Date(now).toISOString();
    result[old ? position : result.length] = { type, status, reason, message, lastTransitionTime };
  }
  return result;
}
