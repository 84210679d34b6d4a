import { describe, expect, test } from 'vitest';
import { generatedSecret, now, vmFacts } from '../../../../tests/support/vm-facts.ts';
import { accessTo, endAssignmentVerdict, mayStayOnConsole, permissionsOn } from './access.ts';

const alice = { name: 'alice', roles: ['pupil'] };
const granted = (may, more = {}) => vmFacts({ permissions: [{ user: 'alice', may }], ...more });
const access = (may, more = {}) => accessTo(granted(may, more), alice, now);
const outcome = (verdict) => (verdict.allowed ? 'allowed' : verdict.code);
const heldBy = (user) => ({ status: { assignment: { pool: 'lab', user } } });

describe('permissions', () => {
  const permissions = (facts) => [...permissionsOn(facts, alice)].sort();

  test("are the sum of the grants to the person's name and roles", () => {
    const grants = [
      { user: 'alice', may: ['start'] },
      { role: 'pupil', may: ['stop'] },
      { user: 'pupil', may: ['reset'] },
      { role: 'alice', may: ['resize'] },
    ];
    expect(permissions(vmFacts({ permissions: grants }))).toEqual(['start', 'stop']);
  });

  test('* grants all, and takeConsole implies accessConsole', () => {
    expect(permissions(granted(['*']))).toEqual([
      'accessConsole',
      'reset',
      'resize',
      'restore',
      'start',
      'stop',
      'takeConsole',
    ]);
    expect(permissions(granted(['takeConsole']))).toEqual(['accessConsole', 'takeConsole']);
  });

  test("include a pool's grants only for the VM's holder", () => {
    const assigningPool = { spec: { permissions: [{ role: 'pupil', may: ['reset'] }] } };
    expect(permissions(vmFacts({ assigningPool, ...heldBy('alice') }))).toEqual(['reset']);
    expect(permissions(vmFacts({ assigningPool, ...heldBy('bob') }))).toEqual([]);
  });
});

test.each([
  ['start', 'start'],
  ['stop', 'stop'],
  ['reset', 'reset'],
  ['resize', 'resize'],
  ['accessConsole', 'console'],
])('the permission %s permits the action %s and no other', (permission, action) => {
  const permitted = Object.entries(access([permission]).verdicts).filter(
    ([, verdict]) => outcome(verdict) !== 'not-permitted',
  );
  expect(permitted.map(([name]) => name)).toEqual(action === 'stop' ? ['stop', 'suspend'] : [action]);
});

test.each([
  ['stopped', { state: 'Stopped', conditions: [] }, 'allowed already-stopped not-running not-running'],
  ['starting', { conditions: [] }, 'already-running allowed not-running not-running'],
  ['running', {}, 'already-running allowed allowed allowed'],
  ['stopping', { state: 'Stopped' }, 'allowed already-stopped not-running not-running'],
  ['unable to start', { conditions: ['Failed'] }, 'allowed allowed not-running not-running'],
  ['stalled', { conditions: ['Running', 'Failed'] }, 'already-running allowed allowed not-running'],
  [
    'being wiped',
    { state: 'Stopped', conditions: [], status: { wiping: true } },
    'handing-over already-stopped not-running not-running',
  ],
])(
  'start, stop, reset and console for a VM that is %s, which can always be resized',
  (_state, facts, expected) => {
    const { start, stop, reset, console, resize } = access(['*'], facts).verdicts;
    expect([start, stop, reset, console].map(outcome).join(' ')).toBe(expected);
    expect(resize.allowed).toBe(true);
  },
);

describe('the console', () => {
  const login = { display: { loggedInUser: 'alice' } };
  const consoleOf = (may, facts) => outcome(access([may], facts).verdicts.console);

  test("of another person's VM takes takeConsole", () => {
    expect(consoleOf('accessConsole', heldBy('bob'))).toBe('in-use');
    expect(access(['takeConsole'], heldBy('bob'))).toMatchObject({
      verdicts: { console: { allowed: true } },
      occupant: { user: 'bob' },
    });
  });

  test('waits for an automatic login, except with takeConsole', () => {
    expect(consoleOf('accessConsole', login)).toBe('logging-in');
    expect(consoleOf('takeConsole', login)).toBe('allowed');
    expect(consoleOf('accessConsole', { ...login, status: { loggedInUser: 'alice' } })).toBe('allowed');
  });

  test('opens after a failed login, whose cause only that person is told', () => {
    const failedFor = (user) => ({
      ...login,
      status: { loginFailure: { user, message: 'No agent.', at: '' } },
    });
    expect(consoleOf('accessConsole', failedFor('alice'))).toBe('allowed');
    expect(access(['*'], failedFor('alice')).loginProblem).toBe('No agent.');
    expect(access(['*'], failedFor('bob')).loginProblem).toBeUndefined();
  });

  test("is decided anew when another person's password expires", () => {
    expect(access(['accessConsole'], { secret: generatedSecret('bob', now + 5000) }).until).toBe(now + 5000);
    expect(access(['accessConsole']).until).toBe(Infinity);
  });

  test('stays open only while the grant lasts and the VM has no other holder', () => {
    const stays = (may, facts = {}) => mayStayOnConsole(granted([may], facts), alice);
    expect([stays('accessConsole'), stays('accessConsole', heldBy('alice'))]).toEqual([true, true]);
    expect([stays('start'), stays('accessConsole', heldBy('bob'))]).toEqual([false, false]);
    expect(stays('takeConsole', heldBy('bob'))).toBe(true);
  });
});

test.each([
  ['a free VM', ['accessConsole'], {}, 'allowed'],
  ['a VM without accessConsole', ['start'], {}, 'not-permitted'],
  ["another person's VM, even with takeConsole", ['takeConsole'], heldBy('bob'), 'in-use'],
  [
    'a VM whose runner offers no screen',
    ['accessConsole'],
    { status: { screen: undefined } },
    'restart-needed',
  ],
])('the preview of %s', (_what, may, facts, expected) => {
  expect(outcome(access(may, facts).preview)).toBe(expected);
});

test('ending an assignment takes takeConsole, and a holder', () => {
  const verdict = (may, facts) => outcome(endAssignmentVerdict(vmFacts(facts).vm, new Set([may])));
  expect(verdict('takeConsole', heldBy('bob'))).toBe('allowed');
  expect(verdict('accessConsole', heldBy('bob'))).toBe('not-permitted');
  expect(verdict('takeConsole', {})).toBe('not-assigned');
});
