import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { readdir, readFile, readlink, realpath } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, ifPresent, readIfPresent } from '../../file-system.ts';
import { runFiles } from './run-files.ts';
import { connectIn, type SocketFactory } from './unix-sockets.ts';

export interface Program {
  binary: string;
  /** Both files are in the run folder. The program writes its pid file itself. */
  pidFile: string;
  logFile: string;
}

export const qemuProgram: Program = {
  binary: 'qemu-system-x86_64',
  pidFile: runFiles.pid,
  logFile: runFiles.log,
};

/**
 * Returns a process's start time, which distinguishes it from a later process with the same pid. Returns undefined once
 * its last thread has ended, since only then are its ports and disk locks free.
 */
function startTimeOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // Split from the third field on, because the second is the program's name, which may contain spaces.
    const [state = '', ...rest] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [threads, startTime] = [Number(rest[16]), rest[18]];
    return 'ZX'.includes(state) && threads <= 1 ? undefined : startTime;
  } catch (error) {
    if (hasCode(error, 'ENOENT') || hasCode(error, 'ESRCH')) return undefined;
    throw error;
  }
}

/** A QEMU or swtpm process. It has a session of its own and no pipe to the runner, so it can outlive the runner. */
export class Daemon {
  private readonly sockets = new Set<Socket>();
  private readonly startTime: string | undefined;

  private constructor(
    private readonly program: Program,
    private readonly pid: number,
    private readonly folder: string,
  ) {
    this.startTime = startTimeOf(pid);
  }

  /** `launcher` is a command that replaces itself with the command that follows it. */
  static async start(
    program: Program,
    folder: string,
    args: string[],
    launcher: string[] = [],
  ): Promise<Daemon> {
    const [binary = '', ...rest] = [...launcher, program.binary, ...args];
    const log = openSync(join(folder, program.logFile), 'w', 0o600);
    try {
      const child = spawn(binary, rest, { cwd: folder, detached: true, stdio: ['ignore', log, log] });
      await once(child, 'spawn');
      child.unref();
      return new Daemon(program, child.pid ?? 0, folder);
    } catch (error) {
      if (!hasCode(error, 'ENOENT')) throw error;
      throw new Error(`${binary} is not installed on this host. Install it.`, { cause: error });
    } finally {
      closeSync(log);
    }
  }

  /** Finds the process that an earlier runner started in this folder, if it is still running. */
  static async find(program: Program, folder: string): Promise<Daemon | undefined> {
    const pid = Number(await readIfPresent(join(folder, program.pidFile)));
    if (!pid) return undefined;
    // The pid may have been reused since, but that other process would have another working directory.
    const cwd = await readlink(`/proc/${pid}/cwd`).catch(() => undefined);
    return cwd === (await realpath(folder)) ? new Daemon(program, pid, folder) : undefined;
  }

  /** Compares start times. The working directory is no guide here, since a starting QEMU can seem to have left it. */
  isAlive(): boolean {
    return this.startTime !== undefined && startTimeOf(this.pid) === this.startTime;
  }

  /** Connects to one of the process's sockets. Waits up to a minute for it to appear, unless the process ends first. */
  async connect(file: string, open?: SocketFactory): Promise<Socket> {
    for (const deadline = Date.now() + 60_000; ; await sleep(5)) {
      try {
        const socket = await connectIn(this.folder, file, open);
        this.sockets.add(socket);
        return socket.once('close', () => this.sockets.delete(socket));
      } catch (error) {
        if (Date.now() > deadline || !this.isAlive()) throw error;
      }
    }
  }

  /** What the process has in RAM and in swap, without the pages of files, which others may share. */
  async ownMemoryBytes(): Promise<number> {
    const status = (await readIfPresent(`/proc/${this.pid}/status`)) ?? '';
    const sizes = [...status.matchAll(/^(?:RssAnon|VmSwap):\s*(\d+) kB/gm)];
    return sizes.reduce((sum, [, kibibytes]) => sum + Number(kibibytes) * 1024, 0);
  }

  /** Whether a thread runs, or waits for a CPU or a disk. CPU time would not tell on a host that is overloaded. */
  async isBusy(): Promise<boolean> {
    const threads = `/proc/${this.pid}/task`;
    const stats = ((await ifPresent(readdir(threads))) ?? []).map((id) =>
      readFile(join(threads, id, 'stat'), 'utf8').catch(() => ''),
    );
    return (await Promise.all(stats)).some((stat) => /\) [RD] /.test(stat));
  }

  disconnect(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  /** Sends SIGTERM, so that the process can flush its disks, and SIGKILL after the timeout. Waits for its end. */
  async end(timeoutMs: number): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    for (let first = true; this.isAlive(); first = false) {
      try {
        if (Date.now() >= deadline) process.kill(this.pid, 'SIGKILL');
        else if (first) process.kill(this.pid, 'SIGTERM');
      } catch (error) {
        if (!hasCode(error, 'ESRCH')) throw error;
      }
      await sleep(10);
    }
  }

  /** The last few lines of the process's output, without warnings, for use in an error message. */
  async logTail(): Promise<string> {
    const lines = ((await readIfPresent(join(this.folder, this.program.logFile))) ?? '').split('\n');
    const errors = lines.filter((line) => line.trim() && !/warning/i.test(line)).slice(-3);
    return errors.join(' ').replaceAll(`${this.program.binary}: `, '').slice(-600);
  }
}

export const findQemu = (runFolder: string): Promise<Daemon | undefined> =>
  Daemon.find(qemuProgram, runFolder);
