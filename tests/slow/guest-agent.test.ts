import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { AgentGuest } from '../support/agent-guest.ts';
import { guestImage } from '../support/manifests.ts';

let guest: AgentGuest;
const send = (command: string) => guest.agent.request(command);
const screen = () => guest.shell('cat /dev/vcs1');
const processesOf = (user: string) =>
  guest.shell(`ps -o user,stat,pid | awk '$1 == "${user}" && $2 !~ /Z/ { print $3 }'`);

async function type(...keys: string[]) {
  for (const data of keys) await guest.monitor('send-key', { keys: [{ type: 'qcode', data }] });
}

beforeAll(async () => {
  guest = new AgentGuest(['-m', '256', '-vga', 'std', '-cdrom', guestImage()]);
  await guest.connect();
  expect(await guest.agent.next()).toMatch(/^220 /);
});
afterAll(() => guest.close());
beforeEach(async () => expect(await send('logout')).toMatch(/^202 /));

test('a login shows the user and their shell, and logging the same user in again keeps that shell', async () => {
  expect(await send('login alice')).toMatch(/^201 /);
  await expect.poll(screen).toMatch(/Logged in alice .*alice@demo/);
  const shell = await guest.shell('cat /run/screen/session');
  expect(await send('login alice')).toMatch(/^201 /);
  expect(await guest.shell('cat /run/screen/session')).toBe(shell);
});

test.for(['logout', 'login bob'])('%s leaves no process and no text of the last user', async (command) => {
  await send('login alice');
  await expect.poll(screen).toContain('alice@demo');
  await type(...'xyzzy');
  await guest.shell(`setsid su alice -c 'trap "" HUP TERM; sleep 999 &' </dev/null >/dev/null`);
  await expect.poll(screen).toContain('xyzzy');
  expect((await processesOf('alice')).split('\n').length).toBeGreaterThan(1);

  expect(await send(command)).toMatch(/^20[12] /);
  expect(await processesOf('alice')).toBe('');
  expect(await screen()).not.toMatch(/alice|xyzzy/);
  await expect.poll(screen).toContain(command === 'logout' ? 'Logged in no one' : 'Logged in bob');
});

test('unsafe names, system accounts and unknown commands are refused, and change nothing', async () => {
  await send('login alice');
  const state = () => guest.shell('cat /etc/passwd /run/screen/session; ls -A /home /tmp');
  const before = await state();
  for (const name of ['', '-f', 'Bob', '0', 'a b', '../x', 'a;b', '$(touch /tmp/x)', 'é', 'a'.repeat(33)])
    expect(await send(`login ${name}`), name).toMatch(/^501 /);
  for (const name of ['root', 'guest']) expect(await send(`login ${name}`), name).toMatch(/^502 /);
  for (const line of ['', 'login', 'logout now']) expect(await send(line), line).toMatch(/^500 /);
  expect(await state()).toBe(before);
});

test('an account takes the id of its home, or one above all homes', async () => {
  await guest.shell(
    'cd /home; mkdir own grouped twin rooted; chown 2000:2001 own twin; chown 0:2500 grouped',
  );
  for (const name of ['own', 'grouped', 'j.doe-2']) expect(await send(`login ${name}`)).toMatch(/^201 /);
  expect(await guest.shell('id -u own; id -u grouped; id -u j.doe-2')).toBe('2000\n2500\n2501');
  expect(await guest.shell('stat -c "%u %g %a" /home/j.doe-2')).toBe('2501 2501 700');
  for (const name of ['twin', 'rooted']) expect(await send(`login ${name}`)).toMatch(/^505 /);
});

test('choosing a new id waits for the lock, and counts the home that the lock owner created', async () => {
  await guest.shell('mkdir -p /home/.vmop-agent.lock/other');
  const reply = send('login patient');
  await guest.shell('sleep 0.5; cd /home; mkdir first; chown 3000:3000 first; rm -r .vmop-agent.lock');
  expect(await reply).toMatch(/^201 /);
  expect(await guest.shell('id -u patient')).toBe('3001');
});

test('the lock of a VM that lost power is taken over', async () => {
  await guest.shell('mkdir -p /home/.vmop-agent.lock/dead');
  expect(await send('login heir')).toMatch(/^201 /);
  expect(await guest.shell('ls -A /home')).not.toContain('lock');
});

test('a session that is ended inside the guest is reported, and is not started again', async () => {
  await send('login alice');
  await expect.poll(screen).toContain('alice@demo');
  await type(...'exit', 'ret');
  expect(await guest.agent.next()).toMatch(/^220 /);
  await expect.poll(screen).toContain('Logged in no one');
  expect(await send('login alice')).toMatch(/^201 /);
});

test('the host may disconnect and reconnect without a new greeting', async () => {
  const pid = await guest.shell('cat /run/vmop-agent.pid');
  guest.agent.socket.destroy();
  await expect.poll(() => guest.shell('ps')).toContain('sleep 0.2');
  await guest.agent.connect();
  expect(await send('login alice')).toMatch(/^201 /);
  expect(await guest.shell('cat /run/vmop-agent.pid')).toBe(pid);
});

test('a restarted agent greets and finds the session, and a stopped one frees the port', async () => {
  await send('login alice');
  const session = await guest.shell('cat /run/screen/session');
  await guest.shell('kill $(cat /run/vmop-agent.pid)');
  expect(await guest.agent.next()).toMatch(/^220 /);
  expect(await send('login alice')).toMatch(/^201 /);
  expect(await guest.shell('cat /run/screen/session')).toBe(session);

  await guest.shell('touch /run/no-agent; kill $(cat /run/vmop-agent.pid)');
  await expect.poll(() => guest.shell('echo free >/dev/vport0p1')).toBe('');
  expect(await guest.agent.next()).toBe('free');
  await guest.shell('rm /run/no-agent');
  expect(await guest.agent.next()).toMatch(/^220 /);
});
