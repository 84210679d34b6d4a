import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../log.ts';
import { awaitBoot, type TrialGuest } from '../checkpoint/trial-watch.ts';
import { LoginAgentClient, type Greeting } from '../guest/login-agent.ts';
import { runStateOf } from '../qemu/monitor.ts';
import { runFiles } from '../qemu/run-files.ts';
import { IdentityPort, type OwnIdentity } from './identity-port.ts';
import type { FrozenParent } from './parent-folder.ts';

const stepTimeoutMs = 10 * 60_000;
/** A guest that never comes to rest is frozen all the same. */
const maxRestWaitMs = 3 * 60_000;
const sampleMs = 50;
const restingShare = 0.15;

const slowLogin = (cause: string): string => `People wait for a login. ${cause}`;

/** Brings a guest to the state in which each of its clones is to begin, and notes what it cannot do. */
export class ParentGuest {
  private readonly loginAgent: LoginAgentClient;
  private readonly lacks: string[] = [];
  private greeting: Greeting | undefined;
  /** Null until the agent has answered `prepare`, and then its refusal, if any. */
  private refusal: string | undefined | null = null;
  private renewsIdentity = false;

  constructor(
    private readonly guest: TrialGuest,
    private readonly signal: AbortSignal,
  ) {
    this.loginAgent = new LoginAgentClient(guest.loginPort, {
      onGreeting: (greeting) => {
        // An agent that has started anew, or whose session has ended, has no desktop to give.
        if (this.greeting) this.refusal = 'The desktop has ended';
        this.greeting = greeting;
      },
      onAnswer: (_command, error) => (this.refusal = error),
    });
  }

  async getReady(identity: OwnIdentity, opensDesktop: boolean): Promise<void> {
    const { guest, signal } = this;
    await awaitBoot(guest, { waitFor: 'guestAgent', timeoutMs: stepTimeoutMs }, signal);
    await this.untilAtRest(5000, () => !!this.greeting);
    if (opensDesktop) await this.openDesktop();
    await this.untilAtRest(2000);
    await this.arrangeRenewal(identity).catch((error: unknown) => {
      signal.throwIfAborted();
      this.lacks.push(`Clones share their host name, machine id and SSH host keys. ${messageOf(error)}`);
    });
    await this.untilAtRest(2000);
    // Otherwise each clone would write the same data to its disk.
    const thaw = await guest.agent.freeze(60);
    await thaw?.();
    await this.untilAtRest(1000);
  }

  /** Ask only once the guest is paused, or a greeting could get lost. */
  findings(): Pick<FrozenParent, 'guest' | 'lacks'> {
    const { greeting, renewsIdentity, refusal, lacks } = this;
    const agent = { agentGreeted: !!greeting, agentResumes: !!greeting?.canResume };
    return {
      guest: { ...agent, renewsIdentity, hasReadyDesktop: refusal === undefined },
      lacks: refusal ? [slowLogin(`${refusal.replace(/^\d+ /, '')}.`), ...lacks] : lacks,
    };
  }

  /** A rehearsal shows whether it works, and spares each clone reading the programs from its disk. */
  private async arrangeRenewal(identity: OwnIdentity): Promise<void> {
    const { qemu, qmp, agent } = this.guest;
    const port = new IdentityPort(await qemu.connect(runFiles.identity));
    await port.startScript(agent, qmp, this.signal);
    if (!(await port.renew(identity)))
      this.lacks.push(
        'Clones may draw the same random numbers at first, as the guest has neither vmgenid nor Perl.',
      );
    this.renewsIdentity = true;
  }

  private async openDesktop(): Promise<void> {
    if (!this.greeting)
      this.lacks.push(
        slowLogin('The login agent is missing, or waits for the network, as it does for shared homes.'),
      );
    else if (!this.greeting.canPrepare)
      this.lacks.push(
        slowLogin("The guest's login agent is too old to open a desktop ahead. Install the present one."),
      );
    else {
      this.loginAgent.send({ kind: 'prepare' });
      for (const deadline = Date.now() + stepTimeoutMs; this.refusal === null; await this.pause())
        if (Date.now() > deadline) throw new Error('The login agent did not open a desktop in ten minutes.');
    }
  }

  /** Waits until QEMU has had next to nothing to do for `quietMs`. */
  private async untilAtRest(quietMs: number, isDone = (): boolean => false): Promise<void> {
    const [samples, needed] = [[] as boolean[], quietMs / sampleMs];
    for (
      const deadline = Date.now() + maxRestWaitMs;
      Date.now() < deadline && !isDone();
      await this.pause()
    ) {
      if (samples.push(await this.guest.qemu.isBusy()) > needed) samples.shift();
      if (samples.length === needed && samples.filter(Boolean).length <= needed * restingShare) break;
    }
    const runState = await runStateOf(this.guest.qmp);
    if (runState !== 'running') throw new Error(`The guest has stopped running (${runState}).`);
  }

  private pause(): Promise<void> {
    return sleep(sampleMs, undefined, { signal: this.signal });
  }
}
