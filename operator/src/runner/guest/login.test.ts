/** A real agent cannot be made to garble its replies, so these tests write the agent's lines themselves. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createLog } from '../../log.ts';
import { vmSchema } from '../../model/vm/vm.ts';
import { Login } from './login.ts';
import { RunnerState } from '../context/runner-state.ts';

let folder, login, sent, port, vm, events, portOpen, state, arrivals, logouts, viewer;

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['Date'] });
  folder = mkdtempSync(join(tmpdir(), 'hotdesk-login-'));
  [sent, events, portOpen, arrivals, logouts] = [[], {}, true, 0, 0];
  viewer = undefined;
  vm = vmSchema.parse({ metadata: { name: 'desk' }, spec: { vm: { display: { loggedInUser: 'alice' } } } });
  port = new Duplex({
    read() {},
    write(line, _, done) {
      sent.push(String(line).trimEnd());
      done();
    },
  });
  const log = createLog('silent');
  const counters = { resetsDone: 0, dropsDone: 0, handOversDone: 0 };
  state = new RunnerState(
    folder,
    { vmUid: '', spec: vm.spec, kvm: false, hasPassword: true, ...counters },
    log,
  );
  const qmp = {
    on: (event, listener) => (events[event] = listener),
    query: async () => [{ label: 'login-agent', 'frontend-open': portOpen }],
  };
  const context: any = { qmp, state, log, facts: () => ({ vm }), changed() {} };
  login = new Login(context, port, {
    isBooted: () => true,
    areViewersEvicted: () => true,
    latestViewer: () => viewer,
    arrivals: () => arrivals,
    onLogout: () => logouts++,
  });
});
afterEach(() => {
  vi.useRealTimers();
  rmSync(folder, { recursive: true });
});

async function agentSays(...chunks) {
  for (const chunk of chunks) port.emit('data', Buffer.from(chunk));
  await login.sync();
}
async function setDesiredUser(user) {
  vm.spec.vm.display.loggedInUser = user;
  await login.sync();
}
async function advanceSeconds(seconds) {
  vi.setSystemTime(Date.now() + seconds * 1000);
  await login.sync();
}
async function greetAndConfirmLogin() {
  await agentSays('220 hi\n');
  await agentSays('201 in\n');
}
const status = () => ({ ...login.status(), reason: login.status().conditions[1].reason });

test('nothing is sent before the greeting, and nothing once the desired user is logged in', async () => {
  await agentSays('201 unasked\n');
  expect(status()).toMatchObject({ loggedInUser: '', reason: 'VmopAgentDisconnected' });
  expect(sent).toEqual([]);
  await greetAndConfirmLogin();
  await advanceSeconds(600);
  expect(sent).toEqual(['login alice']);
  expect(status()).toMatchObject({ loggedInUser: 'alice', reason: 'LoggedIn' });
});

test('no logout is sent when no one was logged in', async () => {
  await setDesiredUser(undefined);
  await agentSays('220 hi\n');
  expect(sent).toEqual([]);
});

test('split, joined, unknown and endless replies do not falsify the status', async () => {
  await agentSays('2', '20 h', 'i\r\n');
  await agentSays(
    '100 working\nnoise\n299 what\n202 out\n2011 x\n',
    `201 ${'x'.repeat(2 ** 20)}`,
    '201 still the same line\n',
  );
  expect(status()).toMatchObject({ loggedInUser: '', reason: 'Processing' });
  await agentSays('101 nearly\n201 in\n500 unasked\n');
  expect(status()).toMatchObject({ loggedInUser: 'alice', loginFailure: null });
});

test('from one user to another, the logout is confirmed first', async () => {
  await greetAndConfirmLogin();
  await setDesiredUser('bob');
  expect(sent).toEqual(['login alice', 'logout']);
  expect(status()).toMatchObject({ loggedInUser: 'alice', reason: 'Processing' });
  await agentSays('202 out\n');
  await agentSays('201 in\n');
  expect(sent.at(-1)).toBe('login bob');
  expect(status().loggedInUser).toBe('bob');
});

test('a login that times out is reported, not repeated, and still counts if it is confirmed late', async () => {
  await agentSays('220 hi\n');
  await advanceSeconds(31);
  expect(status()).toMatchObject({
    reason: 'TimedOut',
    loginFailure: { user: 'alice' },
    sessionUser: 'alice',
  });
  await agentSays('201 in\n');
  expect(status()).toMatchObject({ loggedInUser: 'alice', loginFailure: null });
  expect(sent).toEqual(['login alice']);
});

test("a late answer to one user's login is never taken for another's", async () => {
  await agentSays('220 hi\n');
  await advanceSeconds(31);
  await setDesiredUser('bob');
  await agentSays('201 in\n');
  expect(status()).toMatchObject({ loggedInUser: '', sessionUser: 'alice' });
  await agentSays('202 out\n');
  expect(sent).toEqual(['login alice', 'logout', 'login bob']);
});

test('a refused login gives the reason, and leaves no session, but the next hand-over needs a restart', async () => {
  await agentSays('220 hi\n');
  await agentSays('550 no such\u001b home\n');
  expect(status()).toMatchObject({
    sessionUser: null,
    loginFailure: { message: expect.stringContaining('550 no such  home') },
  });
  expect(state.current.usedByHand).toBe(true);
});

test('an unanswered logout keeps the session on record, and the next user out', async () => {
  await greetAndConfirmLogin();
  await setDesiredUser('bob');
  await advanceSeconds(31);
  expect(login.logoutFailed).toBe(true);
  expect(status().sessionUser).toBe('alice');
  expect(sent).toEqual(['login alice', 'logout']);
});

test('an agent that restarts drops the pending command, and must confirm the session anew', async () => {
  await greetAndConfirmLogin();
  portOpen = false;
  events.VSERPORT_CHANGE({ id: 'login-agent' });
  await login.sync();
  expect(status()).toMatchObject({ loggedInUser: '', sessionUser: 'alice', reason: 'VmopAgentDisconnected' });
  await setDesiredUser('bob');
  await agentSays('220 hi\n');
  await agentSays('220 hi again\n202 for no one\n');
  expect(status().sessionUser).toBe('alice');
  expect(sent).toEqual(['login alice', 'logout', 'logout']);
});

test('a reset ends the session, and the login fails if no agent comes back', async () => {
  await greetAndConfirmLogin();
  events.RESET();
  await login.sync();
  await advanceSeconds(31);
  expect(status()).toMatchObject({
    sessionUser: null,
    loginFailure: { message: 'No login agent runs in the guest.' },
  });
});

test.each(['root', '-rf', 'a\nlogout', 'j.doe@example.org', 'Alice', '$(id)'])(
  'the unsafe name %j is never sent to the agent',
  async (name) => {
    await setDesiredUser(name);
    await agentSays('220 hi\n');
    expect(sent).toEqual([]);
    expect(status()).toMatchObject({ reason: 'UnsafeName', loginFailure: { user: name } });
  },
);

test('after a Log Out in the guest, only a new viewer brings a new login', async () => {
  await greetAndConfirmLogin();
  await agentSays('220 The session has ended [resume]\n');
  await agentSays('220 Ready\n');
  await advanceSeconds(600);
  expect([sent, logouts]).toEqual([['login alice'], 1]);
  expect(status()).toMatchObject({ left: { user: 'alice', by: 'logout' }, reason: 'LoggedOut' });
  arrivals++;
  await login.sync();
  expect([sent, status().left]).toEqual([['login alice', 'login alice'], null]);
});

test.each([
  ['The session has ended [resume]', 'teacher', 'teacher'],
  ['The session has ended [resume]', '', 'alice'],
  ['The session has ended', 'alice', ''],
])('"220 %s" with the viewer "%s" is put down to "%s"', async (greeting, atConsole, user) => {
  await greetAndConfirmLogin();
  viewer = atConsole;
  await agentSays(`220 ${greeting}\n`);
  expect(status().left).toEqual({ user, by: 'logout' });
});

test('a Log Out holds back neither the next user nor a restarted guest', async () => {
  await greetAndConfirmLogin();
  await agentSays('220 The session has ended\n');
  events.RESET();
  await greetAndConfirmLogin();
  await agentSays('220 The session has ended\n');
  await setDesiredUser('bob');
  await agentSays('202 out\n');
  expect([sent, status().left]).toEqual([['login alice', 'login alice', 'logout', 'login bob'], null]);
});

test.each([
  ['220 Ready [resume]', ['login alice', 'resume']],
  ['220 Ready', ['login alice']],
])('after the greeting %s, a new viewer leads to %j', async (greeting, commands) => {
  await agentSays(`${greeting}\n`);
  await agentSays('201 in\n');
  arrivals++;
  await login.sync();
  await agentSays('120 Done\n');
  expect([sent, status().loggedInUser]).toEqual([commands, 'alice']);
});

test.each([
  ['201 alice is logged in', ['login alice'], undefined],
  ['201 alice is logged in anew: She has a home', ['login alice'], 'She has a home'],
  ['502 alice is a system account', ['login alice', 'logout'], undefined],
])('a ready desktop that gets the answer %s is never left as it is', async (answer, commands, slowLogin) => {
  state.update({ agentGreeted: true, hasReadyDesktop: true, isUnfinishedClone: true });
  await login.sync();
  await agentSays(`${answer}\n`);
  expect([sent, state.current.hasReadyDesktop, state.current.slowLogin]).toEqual([
    commands,
    false,
    slowLogin,
  ]);
});

test('a ready desktop waits for its holder, and is closed for anyone else who looks', async () => {
  state.update({ agentGreeted: true, hasReadyDesktop: true });
  await setDesiredUser(undefined);
  expect(sent).toEqual([]);
  state.update({ viewer: { host: '', port: 'browser', user: 'admin' } });
  await login.sync();
  expect(sent).toEqual(['logout']);
});
