import { describe, expect, test } from 'vitest';
import { generatedSecret, now, vmFacts } from '../../../../tests/support/vm-facts.ts';
import { admitToConsole } from './admission.ts';

const connected = (consoleUser) => ({ conditions: ['Running', 'ConsoleConnected'], status: { consoleUser } });
const admit = (facts, mayTake = false, observed?) =>
  admitToConsole(vmFacts(facts), { user: 'alice', mayTake }, now, observed);

describe.each([
  ['connected to', connected, true],
  ['assigned to', (user) => ({ status: { assignment: { pool: 'lab', user } } }), false],
  ['logged in as', (user) => ({ status: { loggedInUser: user } }), false],
  ['perhaps logged in as', (user) => ({ status: { sessionUser: user } }), false],
  ['about to be logged in as', (user) => ({ display: { loggedInUser: user } }), false],
  ['holding a generated password for', (user) => ({ secret: generatedSecret(user) }), false],
  ['out of its pool, and last used by', (user) => ({ status: { used: true, lastHolder: user } }), false],
])('a VM that is %s', (_how, factsFor, evictsViewer) => {
  test('the applicant admits them, and nobody has to leave', () => {
    expect(admit(factsFor('alice'))).toEqual({ verdict: { allowed: true }, evictsViewer: false });
  });

  test('someone else is refused as in use', () => {
    expect(admit(factsFor('bob')).verdict).toMatchObject({
      code: 'in-use',
      reason: 'desk is in use by bob.',
    });
  });

  test('someone else can be taken from them', () => {
    const expected = { verdict: { allowed: true }, occupant: { user: 'bob' }, evictsViewer };
    expect(admit(factsFor('bob'), true)).toEqual(expected);
  });
});

test('a viewer whose user is unknown counts as someone else', () => {
  expect(admit(connected('')).verdict).toMatchObject({ reason: 'desk is in use by someone else.' });
});

test('an expired password, or a last holder who never used the VM, keeps nobody out', () => {
  expect(admit({ secret: generatedSecret('bob', now) }).verdict.allowed).toBe(true);
  expect(admit({ status: { lastHolder: 'bob' } }).verdict.allowed).toBe(true);
});

test.each([{ handOversAsked: 1 }, { wiping: true }])('nobody gets in during %j, even by taking', (status) => {
  expect(admit({ status }, true).verdict).toMatchObject({ code: 'handing-over' });
});

test('a runner refuses on what it has observed, before the status shows it', () => {
  expect(admit({}, false, { viewer: { user: 'bob' }, isHandingOver: false }).verdict).toMatchObject({
    code: 'in-use',
  });
  expect(admit({}, true, { isHandingOver: true }).verdict).toMatchObject({ code: 'handing-over' });
});

test('a runner that has finished a hand-over admits before the status shows it', () => {
  expect(admit({ status: { handOversAsked: 1 } }, false, { isHandingOver: false }).verdict.allowed).toBe(
    true,
  );
});

test('a shared account keeps nobody out, and a person who is logged in does', () => {
  const occupant = (display) => {
    const facts = vmFacts({ display, status: { loggedInUser: 'maintainer', sessionUser: 'maintainer' } });
    return admitToConsole(facts, { user: 'alice', mayTake: false }, now).occupant;
  };
  expect(occupant({ sharedAccount: 'maintainer' })).toBeUndefined();
  expect(occupant({ loggedInUser: 'maintainer' })).toEqual({ user: 'maintainer' });
});
