import { expect, nextDownload } from '../e2e/fixtures.ts';
import {
  bootId,
  handOver,
  lab,
  loggedIn,
  longLivedFiles,
  open,
  poolOfOneGuest,
  test,
} from '../e2e/pool-fixtures.ts';

test('a guest whose agent never answers the logout is restarted before the next person gets it', async ({
  startHost,
  visit,
}) => {
  const host = await startHost(await poolOfOneGuest('Stopped', 8), longLivedFiles);
  const [alice, bob] = await Promise.all([visit(host, 'alice'), visit(host, 'bob')]);
  const [file] = await Promise.all([nextDownload(alice), open(alice)]);
  await expect(lab(alice)).toContainText('alice is logged in');
  expect(await loggedIn(host)).toEqual(['alice']);
  const boot = await bootId(host);
  await host.inGuest('lab-1', 'kill -STOP $(cat /run/vmop-agent.pid)');

  await handOver(host, alice, file, bob);
  expect(await bootId(host)).not.toBe(boot);
});

test('with no agent a person still gets the console and is told why, and the next gets a fresh boot', async ({
  startHost,
  visit,
}) => {
  const host = await startHost(await poolOfOneGuest('Running', 8), longLivedFiles);
  const [alice, bob] = await Promise.all([visit(host, 'alice'), visit(host, 'bob')]);
  const agentConnected = () => host.condition('lab-1', 'VmopAgentConnected')?.status;
  await expect.poll(agentConnected).toBe('True');
  const boot = await bootId(host);
  await host.inGuest('lab-1', 'touch /run/no-agent; kill $(cat /run/vmop-agent.pid)');
  await expect.poll(agentConnected).toBe('False');

  const download = nextDownload(alice);
  await open(alice);
  await expect(lab(alice)).toContainText('Logging you in');
  const file = await download;
  await expect(lab(alice).getByRole('alert')).toContainText('No login agent runs in the guest');
  expect(await loggedIn(host)).toEqual([]);

  await handOver(host, alice, file, bob);
  expect(await bootId(host)).not.toBe(boot);
});
