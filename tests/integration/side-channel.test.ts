/** With no agent in the guest. `tests/desktop` has the real desktop. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bareVm, displaySecret } from '../support/manifests.ts';
import { openScreen, openSideChannel, putFile } from '../support/screen.ts';
import { spiceAccepts } from '../support/viewers.ts';
import { startHost } from './start-host.ts';

const permissions = [
  { user: 'alice', may: ['*'] },
  { user: 'bob', may: ['*'] },
];
const noConsole = { status: 409, code: 'no-console' };

test('the side channel and files are only for the one whose browser console is open', async () => {
  const { host, alice } = await startHost([await bareVm('desk', { permissions })], {
    console: { tls: true },
  });
  const [bob, carol] = [await host.signIn('bob'), await host.signIn('carol')];
  await alice.start('desk');
  expect(await openSideChannel(alice, 'desk')).toEqual(noConsole);
  await openScreen(alice, 'desk');
  const side = await openSideChannel(alice, 'desk');
  await side.next({ type: 'status', agent: false });
  expect(await openSideChannel(bob, 'desk')).toEqual(noConsole);
  expect(await putFile(bob, 'desk', 'a.txt', 'x')).toEqual(noConsole);
  expect(await putFile(carol, 'desk', 'a.txt', 'x')).toEqual({ status: 404, code: 'not-found' });
  expect(await putFile(alice, 'desk', '..%2F.profile', 'x')).toEqual({ status: 400, code: 'bad-file-name' });
  expect(await putFile(alice, 'desk', 'a.txt', Buffer.alloc(5e6))).toEqual({ status: 409, code: 'no-agent' });
  expect(host.log).toMatch(/"what":"send-file".*"file":"a.txt"|"file":"a.txt".*"what":"send-file"/);

  await openScreen(bob, 'desk');
  await side.ended;
  expect(await putFile(alice, 'desk', 'a.txt', 'x')).toEqual(noConsole);
});

test("the runner's own SPICE client is no viewer, and leaves the password as it was", async () => {
  const display = { clipboard: 'off', fileTransfer: false };
  const manifests = [await bareVm('desk', { display }), displaySecret('desk', 'sesame')];
  const { host, alice } = await startHost(manifests);
  await alice.start('desk');
  const file = await alice.connectionFile('desk');
  const serial = host.stored('vm', 'desk').status.displayPasswordSerial;
  const { socket, ended } = await openScreen(alice, 'desk');
  const side = await openSideChannel(alice, 'desk');
  side.socket.send('not JSON\n{"type":"resize","width":1e9}\n');
  side.send({ type: 'sound', codec: 'opus' });
  side.send({ type: 'paste', text: 'x' });
  await side.next({ type: 'pasted' });
  side.socket.close();
  await side.ended;
  await (await openSideChannel(alice, 'desk')).next({ clipboard: 'off', fileTransfer: false });
  expect(socket.readyState).toBe(socket.OPEN);
  expect(host.stored('vm', 'desk').status.displayPasswordSerial).toBe(serial);

  expect(await spiceAccepts(file)).toBe(true);
  expect(await ended).toEqual({ code: 4000, reason: 'taken' });
  expect(readFileSync(`/proc/${await host.qemuPid('desk')}/cmdline`, 'utf8')).toContain(
    'disable-copy-paste=on,disable-agent-file-xfer=on',
  );
});

test('an expired password stays expired after the runner has connected', async () => {
  const vm = await bareVm('desk');
  const { alice } = await startHost([vm, displaySecret('desk', 'sesame', 'now')]);
  await alice.start('desk');
  await openScreen(alice, 'desk');
  await (await openSideChannel(alice, 'desk')).next({ type: 'status' });
  const { port } = vm.spec.vm.display.spice;
  expect(await spiceAccepts({ host: '127.0.0.1', port, password: 'sesame' })).toBe(false);
});
