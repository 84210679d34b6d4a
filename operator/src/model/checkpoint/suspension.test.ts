import { expect, test } from 'vitest';
import { now, vmFacts } from '../../../../tests/support/vm-facts.ts';
import { idleStopAt } from '../vm/idle.ts';
import { holdsUpDrainUntil } from '../vm/in-use.ts';
import { isSuspended, suspendedRecord, suspendsUnasked } from './suspension.ts';

const held = { assignment: { user: 'alice' } };

test.for([
  [{}, true],
  [{ assignment: {} }, true],
  [{ assignment: { user: 'bob' } }, false],
  [{ handOversAsked: 1 }, false],
  [{ resetsAsked: 1 }, false],
] as const)("after %j, the holder's memory is valid: %s", ([change, isValid]) => {
  const suspended = suspendedRecord(vmFacts({ status: held }).vm, now);
  expect(isSuspended(vmFacts({ status: { ...held, suspended, ...change } }).vm)).toBe(isValid);
});

test("a pool's member is suspended unasked only if someone holds it or has used it", () => {
  const member = { suspend: true, pools: ['lab'] };
  const verdicts = [{}, held, { used: true }].map((status) =>
    suspendsUnasked(vmFacts({ spec: member, status }).vm),
  );
  expect(verdicts).toEqual([false, true, true]);
});

test('a VM in use holds up a drain unless its runner will suspend it', () => {
  const until = (status: object) =>
    holdsUpDrainUntil(
      vmFacts({ spec: { suspend: true }, status, conditions: ['Running', 'ConsoleConnected'] }),
    );
  expect([until({}), until({ canSuspend: true })]).toEqual([Infinity, 0]);
  const after = (isLost: boolean) =>
    until({
      canSuspend: true,
      suspendFailure: { message: 'No room.', at: new Date(now).toISOString(), isLost },
    });
  expect([after(false), after(true)], 'after a failed save, and after a crash').toEqual([Infinity, 0]);
});

test('after a failure, an idle VM waits for its timeout again, and for at least a minute', () => {
  const suspendFailure = { message: 'No room.', at: new Date(now + 5000).toISOString(), isLost: false };
  const delays = ['PT1S', 'PT1H'].map(
    (idleTimeout) => idleStopAt(vmFacts({ spec: { idleTimeout }, status: { suspendFailure } })) - now,
  );
  expect(delays).toEqual([65_000, 3_605_000]);
});
