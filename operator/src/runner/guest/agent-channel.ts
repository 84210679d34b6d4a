import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { guestAgentPort } from '../qemu/command-line.ts';
import { NoAnswerError, Qmp } from '../qemu/qmp.ts';
import { isPortOpen } from './guest-port.ts';

const freezeTimeoutMs = 10_000;

/** A shell that shares our connection to the agent. It stays a second longer, or QEMU might drop what it has sent. */
const thawTimer = String.raw`sleep "$0"; printf '\377{"execute":"guest-fsfreeze-thaw"}\n' >&3; sleep 1`;

/** Resolves with false if the guest was no longer frozen. */
export type Thaw = () => Promise<boolean>;

/** The connection to the QEMU guest agent. */
export class AgentChannel {
  private readonly agent: Qmp;

  constructor(
    private readonly socket: Socket,
    private readonly qmp: Qmp,
  ) {
    this.agent = new Qmp(socket, 16 * 1024);
  }

  isOpen(): Promise<boolean> {
    return isPortOpen(this.qmp, guestAgentPort);
  }

  execute(command: string, parameters?: object, timeoutMs = 5000): Promise<unknown> {
    // Commands must not pile up in the runner's memory while the guest does not read them.
    if (this.socket.writableNeedDrain)
      return Promise.reject(new NoAnswerError('The guest agent does not read'));
    // The byte 0xff makes the agent discard any partial command that an earlier runner left.
    this.socket.write(Buffer.from([0xff]));
    return this.agent.execute(command, parameters, timeoutMs);
  }

  /**
   * Flushes and freezes the guest's file systems. A process of its own thaws them after `seconds`, whatever becomes of
   * ours. Resolves with undefined if the guest has no agent, or if that refuses or is too slow.
   */
  async freeze(seconds: number): Promise<Thaw | undefined> {
    if (!(await this.isOpen())) return undefined;
    const timer = spawn('sh', ['-c', thawTimer, String(seconds)], {
      detached: true,
      stdio: ['ignore', 'ignore', 'ignore', this.socket],
    });
    // Node.js stops reading from a socket that it passes on.
    this.socket.resume();
    timer.unref();
    await once(timer, 'spawn');
    const cancelTimer = (): void => {
      if (timer.pid && timer.exitCode === null && !timer.signalCode) process.kill(-timer.pid, 'SIGKILL');
    };
    const thaw = async (): Promise<boolean> => {
      const count = await this.execute('guest-fsfreeze-thaw').catch(() => undefined);
      const wasInTime = timer.exitCode === null;
      if (count !== undefined) cancelTimer();
      return wasInTime && count !== undefined && (count !== 0 || frozen === 0);
    };
    let frozen: unknown;
    try {
      frozen = await this.execute('guest-fsfreeze-freeze', undefined, freezeTimeoutMs);
      return thaw;
    } catch (error) {
      // An agent that refuses has frozen nothing for us, and may be frozen for someone else.
      if (error instanceof NoAnswerError) await thaw();
      else cancelTimer();
      return undefined;
    }
  }
}
