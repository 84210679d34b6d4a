import { spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { mkdir, open, rename, rm, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { syncFolder, tryLock } from '../file-system.ts';
import { shippedPath } from '../installation.ts';
import { messageOf } from '../log.ts';
import { progressFileOf } from '../runner/launch/image-progress.ts';
import { BuildLog, type BuildProgress } from './build-log.ts';
import { buildVariables, type ImageOptions } from './options.ts';
import { requireSandbox, sandboxed } from './sandbox.ts';

export interface BuildRequest {
  out: string;
  options: ImageOptions;
  signal: AbortSignal;
  onProgress?: (progress: BuildProgress) => void;
}

export const describeProgress = ({ step, percent }: BuildProgress): string => `${percent}% done, ${step}`;

async function run(
  [program, args]: [string, string[]],
  log: BuildLog,
  { signal, env }: { signal?: AbortSignal; env?: Record<string, string> } = {},
): Promise<void> {
  signal?.throwIfAborted();
  // A group of its own keeps Ctrl-C from the programs, so that they end in one way only: all at once, by this kill.
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const kill = (): void => void child.kill('SIGKILL');
  signal?.addEventListener('abort', kill);
  for (const input of [child.stdout, child.stderr])
    createInterface({ input }).on('line', (line) => log.add(line));
  await once(child, 'close').finally(() => signal?.removeEventListener('abort', kill));
  signal?.throwIfAborted();
  if (child.exitCode !== 0) throw new Error(log.failure);
}

/** Whatever happens, OUT is whole or absent. What a killed build leaves, the next one for the same OUT removes. */
async function build(request: BuildRequest, env: Record<string, string>, lock: FileHandle): Promise<void> {
  const { out, signal, onProgress } = request;
  const name = `hotdesk-image-${process.getuid?.()}-${hash('sha256', out).slice(0, 12)}`;
  const [work, partial] = [join(process.env.TMPDIR || '/var/tmp', name), `${out}.partial`];
  const log = new BuildLog();
  const removeWork = (): Promise<void> => run(sandboxed('rm', '-rf', work), new BuildLog());
  const report = (): void => {
    onProgress?.(log.progress);
    // Writing over the old text, a reader never finds the file empty. A full disk fails the build by itself.
    try {
      writeFileSync(progressFileOf(out), describeProgress(log.progress).padEnd(80), { flag: 'r+' });
    } catch {
      return;
    }
  };
  report();
  const timer = setInterval(report, 1000);
  try {
    await removeWork();
    await mkdir(work, { mode: 0o700 });
    await run(sandboxed(shippedPath('operator/guest/desktop/build'), work), log, {
      signal,
      env: { ...env, TMPDIR: work },
    });
    const convert = ['convert', '-f', 'raw', '-O', 'qcow2', join(work, 'disk.img'), partial];
    await run(sandboxed('qemu-img', ...convert), new BuildLog(), { signal });
    const file = await open(partial);
    await file.sync().finally(() => file.close());
    await rename(partial, out);
    await syncFolder(dirname(out));
  } finally {
    clearInterval(timer);
    await Promise.all([partial, progressFileOf(out)].map((file) => rm(file, { force: true })));
    await removeWork().finally(() => lock.close());
  }
}

/** Checks the request and claims OUT. Resolves as soon as VMs can see that the image is on its way. */
export async function startImageBuild(request: BuildRequest): Promise<{ done: Promise<void> }> {
  const out = resolve(request.out);
  const script = request.options.script && resolve(request.options.script);
  const env = buildVariables({ ...request.options, script });
  if (!/\.qcow2$/i.test(out)) throw new Error(`The name ${basename(out)} must end in .qcow2.`);
  if (existsSync(out))
    throw new Error(`${out} exists, and VMs may stand on it. Choose another name, or remove it first.`);
  if (script && !existsSync(script)) throw new Error(`--script: there is no file ${script}.`);
  await requireSandbox();
  const lock = await tryLock(progressFileOf(out)).catch((cause: unknown) => {
    throw new Error(`Cannot write into ${dirname(out)}: ${messageOf(cause)}`, { cause });
  });
  if (!lock) throw new Error(`${out} is already being built.`);
  return { done: build({ ...request, out }, env, lock) };
}
