import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { shippedPath } from '../../installation.ts';
import { messageOf } from '../../log.ts';
import type { AgentChannel } from '../guest/agent-channel.ts';
import { isPortOpen } from '../guest/guest-port.ts';
import { identityPort } from '../qemu/command-line.ts';
import { onLines } from '../qemu/lines.ts';
import type { Qmp } from '../qemu/qmp.ts';

/** Many clones may start at once, on few CPUs. */
const timeoutMs = 180_000;
const startTimeoutMs = 60_000;

export interface OwnIdentity {
  name: string;
  uuid: string;
}

/**
 * Talks to the script `own-identity`, which waits in a parent's guest and so in each of its clones. The script comes from
 * the runner, so the guest needs only QEMU's agent.
 */
export class IdentityPort {
  private onLine: ((line: string) => void) | undefined;

  constructor(private readonly port: Duplex) {
    onLines(port, 1024, (line) => this.onLine?.(line.replaceAll(/\p{C}/gu, ' ').slice(0, 200)));
  }

  async startScript(agent: AgentChannel, qmp: Qmp, signal: AbortSignal): Promise<void> {
    if (!(await agent.isOpen())) throw new Error('The guest has no QEMU guest agent.');
    const script = await readFile(shippedPath('operator/guest/agent/own-identity'), 'utf8');
    const command = { path: '/bin/sh', arg: ['-c', script, 'own-identity', '--serve'] };
    await agent.execute('guest-exec', command, startTimeoutMs).catch((cause: unknown) => {
      throw new Error(`The QEMU guest agent cannot run a script: ${messageOf(cause)}.`, { cause });
    });
    const deadline = Date.now() + startTimeoutMs;
    for (; !(await isPortOpen(qmp, identityPort)); await sleep(50, undefined, { signal }))
      if (Date.now() > deadline) throw new Error('The script that renews them cannot open its port.');
  }

  /** Also sets the clock. Resolves with whether the guest draws random numbers of its own from now on. */
  renew({ name, uuid }: OwnIdentity): Promise<boolean> {
    let [timer, complaint]: [NodeJS.Timeout | undefined, string] = [undefined, ''];
    let onClose = (): void => undefined;
    return new Promise<boolean>((resolve, reject) => {
      const fail = (cause: string): void =>
        reject(new Error(`Renewing the guest's identity has failed: ${cause}.`));
      timer = setTimeout(() => fail('it took more than three minutes'), timeoutMs);
      this.port.once('close', (onClose = () => fail('QEMU has ended')));
      this.onLine = (line) => {
        if (line.startsWith('done')) resolve(line === 'done reseeded');
        else if (line === 'failed') fail(complaint);
        else complaint = line;
      };
      const seconds = Math.ceil(Date.now() / 1000);
      this.port.write(`renew ${name.slice(0, 63)} ${uuid} ${seconds} ${randomBytes(32).toString('hex')}\n`);
    }).finally(() => {
      clearTimeout(timer);
      this.port.off('close', onClose);
    });
  }

  endScript(): void {
    this.port.write('end\n');
  }
}
