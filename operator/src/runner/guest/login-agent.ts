import type { Duplex } from 'node:stream';
import { onLines } from '../qemu/lines.ts';

export type AgentCommand =
  { kind: 'login'; user: string; account: string } | { kind: 'logout' } | { kind: 'prepare' };

/** What the text of a greeting says. Hotdesk's agents have always used the same words for a session's end. */
export interface Greeting {
  hasSessionEnded: boolean;
  canResume: boolean;
  canPrepare: boolean;
}

export interface AgentListener {
  onGreeting(greeting: Greeting): void;
  /** Also called for a command that has timed out. `error` is the agent's reply if it refused the command. */
  onAnswer(command: AgentCommand, error: string | undefined): void;
  /** Called before the answer to a login that had a ready desktop, and could not use it. */
  onSlowLogin?(cause: string): void;
}

const maxLineBytes = 1024;
const maxPendingCommands = 32;
/** Reading is throttled to this rate, so that a guest that floods the port cannot keep the runner busy. */
const maxBytesPerSecond = 64 * 1024;

/**
 * Speaks the login agent's protocol: one line for each command, answered in order. A reply begins with a code: 220 is
 * the agent's greeting, 201 confirms a login, 202 a logout, 203 a ready desktop, and 4xx or 5xx fails the oldest pending command.
 */
export class LoginAgentClient {
  private pending: AgentCommand[] = [];

  constructor(
    private readonly port: Duplex,
    private readonly listener: AgentListener,
  ) {
    onLines(port, maxLineBytes, (line) => this.receive(line));
    port.on('data', ({ length }: Buffer) => {
      if (length <= maxLineBytes) return;
      port.pause();
      setTimeout(() => port.resume(), (1000 * length) / maxBytesPerSecond).unref();
    });
  }

  /** If too many commands are unanswered, this one is not sent, and so runs into the caller's timeout. */
  send(command: AgentCommand): void {
    if (this.pending.length >= maxPendingCommands) return;
    this.pending.push(command);
    this.port.write(command.kind === 'login' ? `login ${command.account}\n` : `${command.kind}\n`);
  }

  /** Brings the open session to the front. The answer is a line of information, which needs no attention. */
  resume(): void {
    if (!this.port.writableNeedDrain) this.port.write('resume\n');
  }

  dropPendingCommands(): void {
    this.pending = [];
  }

  private receive(line: string): void {
    const code = /^(\d{3})(?: |$)/.exec(line)?.[1] ?? '';
    if (code === '220') {
      this.dropPendingCommands();
      const hasSessionEnded = line.startsWith('220 The session has ended');
      const [canResume, canPrepare] = [line.endsWith(' [resume]'), line.includes(' [prepare]')];
      return this.listener.onGreeting({ hasSessionEnded, canResume, canPrepare });
    }
    const failed = /^[45]/.test(code);
    const kind = { 201: 'login', 202: 'logout', 203: 'prepare' }[code];
    // Answers come in order, so the agent has skipped any command that is older than the answered one.
    const position = this.pending.findIndex((command) => failed || command.kind === kind);
    const command = this.pending.splice(0, position + 1).at(-1);
    if (!command) return;
    const text = line.replaceAll(/\p{C}/gu, ' ').slice(0, 200);
    const slowBecause = /^201 \S+ is logged in anew: (.+)/.exec(text)?.[1];
    if (slowBecause) this.listener.onSlowLogin?.(slowBecause);
    this.listener.onAnswer(command, failed ? text : undefined);
  }
}
