import * as z from 'zod';
import type { StatusChange } from '../../model/vm/status-change.ts';
import { guestAgentPort } from '../qemu/command-line.ts';
import type { AgentChannel } from './agent-channel.ts';
import { onPortChange } from './guest-port.ts';
import type { Subsystem, RunnerContext } from '../context/subsystem.ts';
import { NoAnswerError } from '../qemu/qmp.ts';

/** The guest is not trusted, so only a few short strings of its agent's answer reach the status. */
function boundedOsInfo(answer: unknown): Record<string, string> {
  const entries = Object.entries(z.record(z.string(), z.unknown()).catch({}).parse(answer)).slice(0, 16);
  const strings = entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  return Object.fromEntries(strings.map(([key, value]) => [key.slice(0, 40), value.slice(0, 200)]));
}

/** Talks to the QEMU guest agent. An answer shows that the guest has booted, and the agent can shut it down. */
export class GuestAgent implements Subsystem {
  /** Undefined until the first probe, so that an adopted guest keeps its `Booted` condition meanwhile. */
  booted: boolean | undefined;
  private osinfo: Record<string, string> | undefined;
  private needsProbe = true;

  constructor(
    private readonly context: RunnerContext,
    private readonly channel: AgentChannel,
  ) {
    onPortChange(context.qmp, guestAgentPort, () => {
      this.needsProbe = true;
      context.changed();
    });
    context.qmp.on('RESET', () => {
      [this.booted, this.needsProbe] = [false, true];
      context.changed();
    });
  }

  async sync(): Promise<number | undefined> {
    // A clone has more urgent things to do.
    if (!this.needsProbe || this.context.state.current.isUnfinishedClone) return undefined;
    this.needsProbe = false;
    if (!(await this.channel.isOpen())) {
      this.booted = false;
      return undefined;
    }
    try {
      this.osinfo = boundedOsInfo(await this.channel.execute('guest-get-osinfo'));
      this.booted = true;
    } catch (error) {
      // An agent that refuses the command has still answered.
      this.booted = !(error instanceof NoAnswerError);
    }
    if (this.booted) return void this.context.changed();
    this.needsProbe = true;
    return Date.now() + 1000;
  }

  status(): StatusChange {
    if (this.booted === undefined) return {};
    return {
      ...(this.osinfo && { osinfo: this.osinfo }),
      conditions: [{ type: 'Booted', isTrue: this.booted, reason: this.booted ? 'VmBooted' : 'VmStarted' }],
    };
  }

  /** The result is ignored: the agent sends no answer on success, and `Power` presses the power button anyway. */
  shutDown(): void {
    this.channel.execute('guest-shutdown').catch(() => undefined);
  }
}
