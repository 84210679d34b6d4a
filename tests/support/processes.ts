import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const root = join(import.meta.dirname, '../..');

/** Polls `check`, and resolves with its first truthy result. An exception counts as "not yet". */
export async function until<T>(what: string, check: () => T | Promise<T>, timeout = 60_000) {
  let lastError: unknown;
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await sleep(25)) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      lastError = error;
    }
  }
  throw new Error(`Gave up waiting until ${what}`, { cause: lastError });
}

export async function stopProcess(child: ChildProcess, signal: NodeJS.Signals = 'SIGTERM') {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'exit');
}

export function launch(command: string, args: string[], env: object = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: 'pipe' });
  const running = { child, output: '' };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (running.output += data));
  return running;
}

export async function runToEnd(command: string, args: string[], env: object = {}) {
  const running = launch(command, args, env);
  const timer = setTimeout(() => running.child.kill('SIGKILL'), 60_000);
  const [code] = await once(running.child, 'close').finally(() => clearTimeout(timer));
  return { code, output: running.output };
}

export const hotdesk = (...args: string[]) =>
  [process.execPath, [join(root, 'bin/hotdesk.js'), ...args]] as [string, string[]];

async function canListen(address: object, keep = false) {
  const server = createServer().listen(address).unref();
  const listening = await once(server, 'listening').catch(() => false);
  if (listening && !keep) await once(server.close(), 'close');
  return listening;
}

// Ports start above 10080, the highest port that fetch and browsers refuse to connect to.
let nextPort = 10_100;

/**
 * Reserves a port below the kernel's ephemeral range. An abstract socket named after the port keeps other test workers
 * from choosing it.
 */
export async function freePort(): Promise<number> {
  while (nextPort < 32_000) {
    const port = nextPort++;
    if ((await canListen({ path: `\0hotdesk-test-port-${port}` }, true)) && (await canListen({ port })))
      return port;
  }
  throw new Error('There is no free port');
}

/** Reserves `count` consecutive ports, and resolves with the first. */
export async function freePorts(count: number): Promise<number> {
  let first = await freePort();
  for (let last = first; last - first + 1 < count;) {
    const port = await freePort();
    if (port !== last + 1) first = port;
    last = port;
  }
  return first;
}

/** Like `until`, for a step of another process that is over in a moment. */
export function spinUntil(hasCome: () => unknown) {
  const attempt = () => {
    try {
      return hasCome();
    } catch {
      return false;
    }
  };
  for (const deadline = Date.now() + 60_000; !attempt();)
    if (Date.now() > deadline) throw new Error(`Never came: ${hasCome}`);
}
