/** Means to fill a disk, and to hold up the copying of one, so that a test can kill something at that step. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { OneHost } from '../support/one-host.ts';
import { launch, spinUntil, stopProcess, until } from '../support/processes.ts';
import { test as base } from './scenario.ts';

/** Stands before the real qemu-img in the PATH. When armed, it lets a copy be made and then does not end. */
class CopyTrap {
  readonly folder = mkdtempSync(join(tmpdir(), 'hotdesk-trap-'));
  readonly env = { PATH: `${this.folder}:${process.env.PATH}` };
  readonly wrapper = ['env', `PATH=${this.env.PATH}`];

  constructor() {
    const real = execFileSync('sh', ['-c', 'command -v qemu-img'], { encoding: 'utf8' }).trim();
    const trap = `[ "$1" = convert ] && rm "\${0%/*}/armed" 2>/dev/null || exec ${real} "$@"`;
    const script = `#!/bin/sh\n${trap}\n${real} "$@"\necho $$ >"\${0%/*}/caught"\nexec sleep 120\n`;
    writeFileSync(join(this.folder, 'qemu-img'), script, { mode: 0o755 });
  }

  /** Resolves with the pid of the copy that `begin` has led to. */
  async catch(begin: () => unknown) {
    rmSync(join(this.folder, 'caught'), { force: true });
    writeFileSync(join(this.folder, 'armed'), '');
    begin();
    return until('a copy is caught', () => Number(readFileSync(join(this.folder, 'caught'), 'utf8')));
  }
}

export const hasEnded = (pid: number) => !existsSync(`/proc/${pid}/cwd`);

/** A tmpfs in a mount namespace of its own. `enter` goes before a command that is to see it at `folder`. */
async function smallDisk(mebibytes: number) {
  const folder = mkdtempSync(join(tmpdir(), 'hotdesk-small-'));
  const script = `mount -t tmpfs -o size=${mebibytes}m small "$0" && echo mounted && exec cat`;
  const owner = launch('unshare', ['-Urm', 'sh', '-c', script, folder]);
  await until('the tmpfs is mounted', () => owner.output === 'mounted\n');
  const inside = `/proc/${owner.child.pid}/root${folder}`;
  return {
    folder,
    inside,
    enter: ['nsenter', '-U', '-m', '--preserve-credentials', '-t', String(owner.child.pid)],
    /** `findQemu` recognises a QEMU by its working directory, so that path must exist outside the namespace too. */
    expectVm: (name: string) => mkdirSync(join(folder, 'data/vms', name, 'run'), { recursive: true }),
    close: () => stopProcess(owner.child).then(() => rmSync(folder, { recursive: true })),
  };
}

type SmallDisk = Awaited<ReturnType<typeof smallDisk>>;

/* eslint-disable no-empty-pattern -- Playwright reads a fixture's dependencies from these patterns. */
const faultFixtures = {
  trap: async ({}, provide: (trap: CopyTrap) => Promise<void>) => {
    const trap = new CopyTrap();
    await provide(trap);
    rmSync(trap.folder, { recursive: true });
  },
  mountSmallDisk: async ({}, provide: (mount: typeof smallDisk) => Promise<void>) => {
    const disks: SmallDisk[] = [];
    await provide(async (mebibytes) => disks[disks.push(await smallDisk(mebibytes)) - 1]);
    for (const disk of disks) await disk.close();
  },
};

export const test = base.extend<{ trap: CopyTrap; mountSmallDisk: typeof smallDisk }>(faultFixtures);

/** Stops the portal in its tracks at a step that shows in a file. */
export function haltAt(host: OneHost, hasCome: () => unknown) {
  spinUntil(hasCome);
  host.process.child.kill('SIGSTOP');
}
