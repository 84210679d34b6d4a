import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ApiUser } from '../support/api-user.ts';
import { publish } from '../support/checkpoints.ts';
import { hotdesk, launch, stopProcess, until } from '../support/processes.ts';
import { Visitor } from '../support/visitor.ts';

test("the demo's accounts sign in at every start, even if the provider's port has been taken", async () => {
  const data = mkdtempSync(join(tmpdir(), 'hotdesk-demo-'));
  onTestFinished(() => rmSync(data, { recursive: true, maxRetries: 5 }));
  const run = async () => {
    const demo = launch(...hotdesk('demo', '--tiny', '--port', '0', '--data', data));
    try {
      const visitor = new Visitor(await until('the demo is ready', () => /http:\S+/.exec(demo.output)?.[0]));
      await visitor.signInThrough('demo', 'alice');
      expect(await visitor.user()).toMatchObject({ name: 'alice' });
      return Number(readFileSync(join(data, 'sign-on-port'), 'utf8'));
    } finally {
      await stopProcess(demo.child);
    }
  };
  const port = await run();
  const blocker = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void blocker.close());
  // An error means that something else has the port, which serves as well.
  await once(blocker, 'listening').catch(() => undefined);
  expect(await run()).not.toBe(port);
});

test("the demo's administrator has a master to publish", async () => {
  const data = mkdtempSync(join(tmpdir(), 'hotdesk-demo-'));
  const demo = launch(...hotdesk('demo', '--tiny', '--port', '0', '--data', data));
  onTestFinished(() => stopProcess(demo.child).then(() => rmSync(data, { recursive: true, maxRetries: 5 })));
  const admin = new ApiUser(await until('the demo is ready', () => /http:\S+/.exec(demo.output)?.[0]));
  await admin.signInThrough('demo', 'admin');
  expect(await publish(admin, 'tiny-course-image')).toMatchObject({
    current: 1,
    versions: [{ bootSign: 'loginAgent' }],
  });
});
