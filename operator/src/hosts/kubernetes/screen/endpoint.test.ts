import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { Refusal } from '../../../model/access/refusal.ts';
import { createCertificate, readKeyPair } from '../../../runner/launch/certificate.ts';
import { remoteScreen } from './client.ts';
import { exposeScreen } from './endpoint.ts';
import { publicKeyOf, signingKey } from './token.ts';

const key = signingKey(randomBytes(32));
const viewer = { user: 'zoë', address: '::1', take: false, handOversAsked: 0 };

async function endpoint() {
  const folder = mkdtempSync(join(tmpdir(), 'hotdesk-'));
  await createCertificate(folder);
  const keyPair = await readKeyPair(folder);
  rmSync(folder, { recursive: true });
  const echo = new PassThrough();
  const source = {
    screenshot: async () => Buffer.from('picture'),
    async open({ user }: any) {
      if (user === 'eve') throw new Refusal('not-found', 'There is no desk.');
      if (user !== viewer.user) throw new Refusal('in-use', 'desk is in use.');
      return { stream: echo, eviction: () => 'logout' };
    },
  };
  const address = '127.0.0.1';
  const options = { vmUid: 'one', portalPublicKey: publicKeyOf(key), address };
  const { port, close } = await exposeScreen(source, keyPair, options);
  onTestFinished(close);
  return { echo, runner: { name: 'desk', address, port, vmUid: 'one', certificate: keyPair.cert } };
}

test('the portal gets screenshots, the stream, refusals, and why a stream ended', async () => {
  const { echo, runner } = await endpoint();
  const source = remoteScreen(runner, key);
  expect(String(await source.screenshot())).toBe('picture');
  await expect(source.open({ ...viewer, user: 'bob' })).rejects.toMatchObject({ code: 'in-use' });
  await expect(source.open({ ...viewer, user: 'eve' })).rejects.toMatchObject({ code: 'runner-silent' });
  const { stream, eviction } = await source.open(viewer);
  stream.write('hello');
  expect(String(await once(stream, 'data'))).toBe('hello');
  echo.destroy();
  await once(stream, 'close');
  expect(eviction()).toBe('logout');
});

test("the runner closes the screen's stream when the portal disconnects", async () => {
  const { echo, runner } = await endpoint();
  (await remoteScreen(runner, key).open(viewer)).stream.destroy();
  await expect.poll(() => echo.destroyed).toBe(true);
});

test("no token, another key's, another VM's and another runner's certificate are all refused", async () => {
  const [{ runner }, other] = [await endpoint(), await endpoint()];
  for (const headers of [{}, { connection: 'Upgrade', upgrade: 'websocket' }]) {
    const request = get({ host: runner.address, port: runner.port, rejectUnauthorized: false, headers });
    expect((await once(request, 'response'))[0].statusCode).toBe(401);
  }
  const attempts = [
    [remoteScreen(runner, signingKey(randomBytes(32))), /key has changed/],
    [remoteScreen({ ...runner, vmUid: 'two' }, key), /key has changed/],
    [remoteScreen({ ...runner, certificate: other.runner.certificate }, key), /self-signed certificate/],
  ] as const;
  for (const [source, message] of attempts) {
    await expect(source.screenshot()).rejects.toThrow(message);
    await expect(source.open(viewer)).rejects.toThrow(message);
  }
});
