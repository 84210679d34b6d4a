import { expect, test } from 'vitest';
import { ApiError } from '../../api/request.ts';
import { idle, transition } from './machine.ts';

function desk(state, more = {}) {
  const console = state === 'running' ? { allowed: true } : { allowed: false, code: 'not-running' };
  return {
    kind: 'vm',
    name: 'desk',
    state,
    actions: { console, start: { allowed: true } },
    notices: [],
    ...more,
  };
}
const lab = (position, vm = null) => ({ kind: 'pool', name: 'lab', position, vm });
const [stopped, running, failed] = [desk('stopped'), desk('running'), desk('failed')];

const open = (way = 'viewer', take = false) => ({ type: 'open', way, take });
const check = { type: 'check' };
const succeeded = { type: 'requestSucceeded' };
const ticket = { ...succeeded, ticket: { url: 'desk.vv', expiresIn: 10 } };
const refused = (code) => ({ type: 'requestFailed', error: new ApiError(409, code, '') });

/** Feeds steps of `[event, tile, time]` to an idle machine. `path` has each state, with the effect of its step. */
function run(...steps) {
  let [state, effect] = [idle, undefined];
  const path = steps.map(([event, tile, now = 0]) => {
    [state, effect] = transition(state, event, tile, now);
    return effect ? `${state.name} + ${effect.type}` : state.name;
  });
  return { path, state, effect };
}

test('a place in the line of a pool that has a problem does not look like progress', () => {
  const broken = { ...lab(1), problem: 'No desktop of this pool can start.' };
  const { path } = run([open(), lab(null)], [succeeded, lab(1)], [check, lab(1)], [check, broken]);
  expect(path.slice(-2)).toEqual(['inLine', 'idle']);
});

test('a stopped VM is started, awaited, and its file downloaded', () => {
  const { path, state } = run(
    [open(), stopped],
    [succeeded, stopped],
    [check, desk('starting')],
    [check, running],
    [ticket, running, 500],
  );
  expect(path).toEqual([
    'starting + startVm',
    'awaitingConsole',
    'awaitingConsole',
    'requestingFile + requestFile',
    'downloaded + download',
  ]);
  expect(state).toMatchObject({ at: 500, validFor: 10 });
});

test('the browser console needs no file, unless the VM offers only the viewer', () => {
  expect(run([open('browser'), running]).path).toEqual(['idle + showConsole']);
  expect(run([open('browser'), desk('running', { viewerOnly: true })]).state.name).toBe('requestingFile');
});

test('a position in the line is kept for any time, and the pool starts the VM that it assigns', () => {
  const { path } = run(
    [open(), lab(null)],
    [succeeded, lab(null)],
    [check, lab(1), 3_600_000],
    [check, lab(null), 3_600_000],
    [check, lab(null, stopped), 3_600_000],
  );
  expect(path).toEqual(['askingPool + askPool', 'inLine', 'inLine', 'inLine', 'awaitingConsole']);
});

test('a request that shows neither a position nor a VM for 15 seconds has gone unserved', () => {
  const after = (ms) => run([open(), lab(null)], [succeeded, lab(null)], [check, lab(null), ms]).state;
  expect(after(14_999).name).toBe('inLine');
  expect(after(15_000)).toMatchObject({ name: 'ended', reason: 'unserved' });
});

test("a holder's stopped VM is started through the pool, and the attempt ends if it is released", () => {
  expect(run([open(), lab(null, stopped)]).effect).toEqual({ type: 'askPool', name: 'lab' });
  expect(run([open(), lab(null, desk('starting'))], [check, lab(null)]).state.reason).toBe('released');
});

test('a VM that still shows its failure 10 seconds after the start has failed again', () => {
  const after = (ms) => run([open(), failed], [succeeded, failed], [check, failed, ms]).state;
  expect(after(9_999).name).toBe('awaitingConsole');
  expect(after(10_000)).toMatchObject({ name: 'ended', reason: 'failed' });
});

test('a start that someone else has made first counts as made', () => {
  expect(run([open(), stopped], [refused('already-running'), stopped]).state.name).toBe('awaitingConsole');
});

test('a console is taken only after a confirmation, whether the tile or the server knows of its user', () => {
  const inUse = desk('running', { takesConsoleFrom: { user: 'bob' } });
  expect(run([open('browser'), inUse]).path).toEqual(['confirmingTake']);
  expect(run([open(), running], [refused('confirm-take'), running]).state.name).toBe('confirmingTake');
  expect(run([open('browser', true), inUse]).effect).toEqual({
    type: 'showConsole',
    name: 'desk',
    take: true,
  });
});

test('a transient refusal is retried at the next check, and any other ends the attempt', () => {
  const { path } = run([open(), running], [refused('logging-in'), running], [check, running]);
  expect(path).toEqual(['requestingFile + requestFile', 'awaitingConsole', 'requestingFile + requestFile']);
  const { state } = run([open(), running], [refused('in-use'), running]);
  expect(state).toMatchObject({ name: 'ended', reason: 'error', error: { code: 'in-use' } });
});

test('a change of the tile sends no second request while one is under way', () => {
  expect(run([open(), running], [check, running]).effect).toBeUndefined();
  expect(run([open(), stopped], [check, stopped]).effect).toBeUndefined();
});

test('the note about a file goes when the VM stops', () => {
  const { path } = run([open(), running], [ticket, running], [check, running], [check, stopped]);
  expect(path.slice(2)).toEqual(['downloaded', 'idle']);
});

test('after a cancel, nothing opens when the VM is up', () => {
  const { path } = run([open(), desk('starting')], [{ type: 'cancel' }, desk('starting')], [check, running]);
  expect(path).toEqual(['awaitingConsole', 'idle', 'idle']);
});

test('a refusal goes once the tile shows that it is no longer true, and not before', () => {
  const taken = desk('running', { actions: { console: { allowed: false, code: 'in-use' } } });
  const { path } = run(
    [open(), running],
    [refused('in-use'), running],
    [check, running],
    [check, taken],
    [check, desk('running')],
  );
  expect(path.slice(1)).toEqual(['ended', 'ended', 'ended', 'idle']);
  expect(run([open(), taken], [check, { ...taken }], [check, stopped]).path).toEqual([
    'ended',
    'ended',
    'idle',
  ]);
});

test('"in use" goes when the VM stops, also for someone who may not start it', () => {
  const taken = desk('running', { actions: { console: { allowed: false, code: 'in-use' } } });
  const [console, start] = ['not-running', 'not-permitted'].map((code) => ({ allowed: false, code }));
  const off = desk('stopped', { actions: { console, start } });
  expect(run([open(), taken], [check, off]).path).toEqual(['ended', 'idle']);
  expect(run([open(), running], [refused('in-use'), running], [check, off]).state.name).toBe('idle');
});

test('an error whose end no tile shows stays', () => {
  expect(run([open(), running], [refused('bad-secret'), running], [check, desk('running')]).state.name).toBe(
    'ended',
  );
});
