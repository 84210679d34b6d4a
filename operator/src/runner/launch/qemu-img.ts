import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { runTool } from './run-tool.ts';

export type DiskFormat = 'raw' | 'qcow2';

/** Before a command, this ends it with our own process, even if that is killed. */
export const endsWithUs = ['setpriv', '--pdeathsig', 'KILL', '--'];

const infoSchema = z
  .object({
    'virtual-size': z.number(),
    'backing-filename': z.string().optional(),
    'backing-filename-format': z.string().optional(),
  })
  .transform((info) => ({
    bytes: info['virtual-size'],
    backing: info['backing-filename']
      ? { name: info['backing-filename'], format: info['backing-filename-format'] ?? 'raw' }
      : undefined,
  }));

export type DiskInfo = z.output<typeof infoSchema>;

/** The format is always given, because a guest can write any header into a raw disk. A QEMU may be using the file. */
export async function diskInfo(path: string, format: DiskFormat, field = 'spec.vm.disks'): Promise<DiskInfo> {
  const json = await runTool(field, 'qemu-img', ['info', '-U', '-f', format, '--output', 'json', path]);
  return infoSchema.parse(JSON.parse(json));
}

/** About how much a copy of the disk takes, with its base image. */
export async function standAloneBytes(path: string, format: DiskFormat): Promise<number> {
  const json = await runTool('spec.vm.disks', 'qemu-img', [
    'measure',
    '-f',
    format,
    '-O',
    'qcow2',
    '--output',
    'json',
    path,
  ]);
  return z.object({ required: z.number() }).parse(JSON.parse(json)).required;
}

export interface Conversion {
  /** A path, or the URL of an NBD export. */
  from: string;
  fromFormat: DiskFormat;
  to: string;
  toFormat: DiskFormat;
  /** Copies only what the source has on top of this backing file, which must be beside the target too. */
  backing?: DiskInfo['backing'];
  cwd?: string;
  signal?: AbortSignal | undefined;
  onProgress?: ((fraction: number) => void) | undefined;
}

/** Flushes while `work` writes the file, so that little is left to flush at its end. */
export async function whileFlushing(path: string, work: () => Promise<void>): Promise<void> {
  const file = await open(path, 'a', 0o600);
  let isWriting = true;
  const flushing = (async () => {
    while (isWriting) await Promise.all([file.datasync(), sleep(20)]);
  })();
  // A failure to flush is reported only once, so it must be kept until the work has ended.
  flushing.catch(() => undefined);
  try {
    await work().finally(() => (isWriting = false));
    await flushing;
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Copies a disk, sparsely. The copy is flushed, and only its owner can read it. */
export function convertDisk({
  from,
  fromFormat,
  to,
  toFormat,
  backing,
  cwd,
  signal,
  onProgress,
}: Conversion): Promise<void> {
  const onBase = backing ? ['-B', backing.name, '-F', backing.format] : [];
  const [program = '', ...args] = [
    ...endsWithUs,
    'qemu-img',
    'convert',
    '-p',
    '-f',
    fromFormat,
    '-O',
    toFormat,
    ...onBase,
    from,
    to,
  ];
  return whileFlushing(to, async () => {
    signal?.throwIfAborted();
    const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    const kill = (): void => void child.kill('SIGKILL');
    let complaints = '';
    child.stderr.on('data', (data) => (complaints = `${complaints}${data}`.slice(-600)));
    child.stdout.on('data', (data) => {
      const percent = String(data)
        .match(/[\d.]+(?=\/100%)/g)
        ?.at(-1);
      if (percent) onProgress?.(Number(percent) / 100);
    });
    signal?.addEventListener('abort', kill);
    await once(child, 'close').finally(() => signal?.removeEventListener('abort', kill));
    signal?.throwIfAborted();
    if (child.exitCode !== 0)
      throw new Error(complaints.trim().split('\n').at(-1) || `qemu-img was ended by ${child.signalCode}.`);
  });
}
