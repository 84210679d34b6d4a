import type { Duplex } from 'node:stream';
import type { ConditionUpdate } from '../../model/resource/conditions.ts';
import type { LoginFailureReason } from '../../model/vm/failure.ts';
import { isSafeAccountName, desiredLogin, type Login as DesiredLogin } from '../../model/vm/login.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import { isHandingOver } from '../../model/vm/vm.ts';
import { LoginAgentClient, type AgentCommand, type Greeting } from './login-agent.ts';
import { loginAgentPort } from '../qemu/command-line.ts';
import { isPortOpen, onPortChange } from './guest-port.ts';
import type { Subsystem, RunnerContext } from '../context/subsystem.ts';

export interface LoginDependencies {
  isBooted(): boolean;
  /** True once nobody who must not see the next session is connected or can reconnect. */
  areViewersEvicted(): boolean;
  /** The user who has the console, or has just had it. */
  latestViewer(): string | undefined;
  /** How many viewers have connected so far. */
  arrivals(): number;
  /** Called when the user has logged out from inside the guest. */
  onLogout(): void;
}

/**
 * Logs the desired user in and everyone else out, through the login agent in the guest.
 *
 * One command is pending at a time, and none is sent needlessly, because a `logout` kills a desktop. In doubt, a
 * session is assumed to exist: it is recorded before `login` is sent, and stays on record through timeouts and restarts
 * of the agent. A failed login is retried only once the desired user changes or the agent restarts.
 */
export class Login implements Subsystem {
  /** True if the agent refused a logout, did not answer it or is missing. `HandOver` may then restart the guest. */
  logoutFailed = false;
  private readonly agent: LoginAgentClient;
  private pending: { command: AgentCommand; deadline: number } | undefined;
  private greetingCount = 0;
  private seenArrivals = 0;
  private needsPortCheck = true;
  /** When to stop waiting for an agent's greeting. Infinity until a command has to wait for one. */
  private greetingDeadline = Infinity;

  constructor(
    private readonly context: RunnerContext,
    port: Duplex,
    private readonly dependencies: LoginDependencies,
  ) {
    this.agent = new LoginAgentClient(port, {
      onGreeting: (greeting) => this.onGreeting(greeting),
      onAnswer: (command, error) => this.onAnswer(command, error),
      onSlowLogin: (slowLogin) => context.state.update({ slowLogin }),
    });
    onPortChange(context.qmp, loginAgentPort, () => {
      this.needsPortCheck = true;
      context.changed();
    });
    context.qmp.on('RESET', () => {
      // A reset ends all sessions. The guest is unused again, unless someone is connected or can still connect.
      const { viewer, password } = context.state.current;
      const hasLivePassword = password?.user !== undefined && (password.expiresAt ?? 0) > Date.now();
      const used = !!viewer || hasLivePassword;
      const sessions = { session: undefined, loggedOutUser: undefined, hasReadyDesktop: false };
      context.state.update({ ...sessions, used, usedByHand: used });
      this.resetAgentState(false);
    });
  }

  get isBusy(): boolean {
    return !!this.pending;
  }

  async sync(): Promise<number | undefined> {
    const { state } = this.context;
    if (this.needsPortCheck) await this.checkPort();
    // A viewer who is connected outside a confirmed session could log in by hand.
    if (state.current.viewer && !state.current.session?.confirmed) state.update({ usedByHand: true });
    this.welcomeNewViewer();
    if (this.pending && Date.now() >= this.pending.deadline)
      this.fail(this.pending.command, 'TimedOut', 'The agent in the guest did not answer.');
    if (this.pending) return this.pending.deadline;

    const { vm } = this.context.facts();
    if (!this.dependencies.areViewersEvicted()) return undefined;
    // A new session must find the clone's own name and network. One that is open already need not wait.
    if (state.current.isUnfinishedClone && !state.current.hasReadyDesktop) return undefined;
    // During a hand-over nobody is desired, so that the last session ends before the next one begins.
    const desired = isHandingOver(vm) ? undefined : desiredLogin(vm);
    if (state.current.loginFailure?.user !== desired?.user) state.update({ loginFailure: undefined });
    if (state.current.loggedOutUser !== desired?.user) state.update({ loggedOutUser: undefined });
    const { session, loginFailure, loggedOutUser } = state.current;
    if (session && (session.user !== desired?.user || session.account !== desired.account))
      return this.logoutFailed ? undefined : this.send({ kind: 'logout' });
    // Whoever is not logged in must find a login screen, and not a desktop that was meant for someone else.
    if (state.current.hasReadyDesktop && !session && (loginFailure || (!desired && state.current.viewer)))
      return this.send({ kind: 'logout' });
    this.logoutFailed = false;
    return desired && !session?.confirmed && !loginFailure && !loggedOutUser
      ? this.logIn(desired)
      : undefined;
  }

  status(): StatusChange {
    const {
      agentGreeted,
      session,
      loginFailure: failure,
      loggedOutUser,
      loggedOutBy,
    } = this.context.state.current;
    const agentReason = agentGreeted ? 'VmopAgentStarted' : 'VmStopped';
    return {
      loggedInUser: session?.confirmed ? session.user : '',
      sessionUser: session?.user ?? null,
      left: loggedOutUser ? { user: loggedOutBy, by: 'logout' } : null,
      loginFailure: failure ? { user: failure.user, message: failure.message, at: failure.at } : null,
      conditions: [
        { type: 'VmopAgentConnected', isTrue: agentGreeted, reason: agentReason },
        { type: 'UserLoggedIn', ...this.loginCondition() },
      ],
    };
  }

  private loginCondition(): Omit<ConditionUpdate, 'type'> {
    const { agentGreeted, session, loginFailure, loggedOutUser } = this.context.state.current;
    const desired = desiredLogin(this.context.facts().vm);
    if (!desired) return { isTrue: false, reason: 'NotRequested' };
    if (session?.confirmed && session.user === desired.user) return { isTrue: true, reason: 'LoggedIn' };
    if (loggedOutUser) return { isTrue: false, reason: 'LoggedOut' };
    if (loginFailure) return { isTrue: false, reason: loginFailure.reason, message: loginFailure.message };
    return { isTrue: false, reason: agentGreeted ? 'Processing' : 'VmopAgentDisconnected' };
  }

  private onGreeting({ hasSessionEnded, canResume }: Greeting): void {
    const { state } = this.context;
    const { session } = state.current;
    this.greetingCount++;
    state.update({ agentResumes: canResume });
    if (hasSessionEnded && session?.confirmed) {
      // A pool may wipe the VM if its holder has logged out. An agent from before `resume` says the same words for a
      // restart, or when a second person logs in, so its word is not put down to anyone.
      const loggedOutBy = canResume ? this.dependencies.latestViewer() || session.user : '';
      state.update({ loggedOutUser: session.user, loggedOutBy });
      this.seenArrivals = this.dependencies.arrivals();
      this.dependencies.onLogout();
    }
    this.resetAgentState(true);
  }

  /** Whoever opens the desktop wants their session: a new one after a logout, or the one behind a lock or a greeter. */
  private welcomeNewViewer(): void {
    const { state } = this.context;
    if (this.seenArrivals === this.dependencies.arrivals()) return;
    this.seenArrivals = this.dependencies.arrivals();
    state.update({ loggedOutUser: undefined });
    if (state.current.agentResumes && state.current.session?.confirmed) this.agent.resume();
  }

  private async checkPort(): Promise<void> {
    this.needsPortCheck = false;
    const { greetingCount } = this;
    const open = await isPortOpen(this.context.qmp, loginAgentPort);
    // A greeting that arrived during the query is newer than the answer that the port is closed.
    if (!open && greetingCount === this.greetingCount && this.context.state.current.agentGreeted)
      this.resetAgentState(false);
  }

  /** Called when an agent comes or goes. A recorded session may still be open, but needs to be confirmed again. */
  private resetAgentState(agentGreeted: boolean): void {
    const { state } = this.context;
    const session = state.current.session && { ...state.current.session, confirmed: false };
    state.update({ agentGreeted, session, loginFailure: undefined });
    this.agent.dropPendingCommands();
    this.pending = undefined;
    this.logoutFailed = false;
    this.greetingDeadline = Infinity;
    this.context.changed();
  }

  private logIn(desired: DesiredLogin): number | undefined {
    const command: AgentCommand = { kind: 'login', ...desired };
    if (isSafeAccountName(desired.account)) return this.send(command);
    const message = `${JSON.stringify(desired.account)} cannot be the name of an account in the guest.`;
    this.fail(command, 'UnsafeName', message);
    return undefined;
  }

  /** Sends the command if an agent has greeted, and otherwise waits for one. Returns the time at which to give up. */
  private send(command: AgentCommand): number | undefined {
    const { state } = this.context;
    const timeoutMs = this.context.facts().vm.spec.vm.display.loginTimeout * 1000;
    if (!state.current.agentGreeted) {
      // A guest that is still booting gets longer to start its agent.
      const waitMs = this.dependencies.isBooted() ? timeoutMs : 3 * timeoutMs;
      this.greetingDeadline = Math.min(this.greetingDeadline, Date.now() + waitMs);
      if (Date.now() < this.greetingDeadline) return this.greetingDeadline;
      this.fail(command, 'VmopAgentDisconnected', 'No login agent runs in the guest.');
      return undefined;
    }
    // Record the session first: the agent may open it even if its answer is lost or this runner ends.
    if (command.kind === 'login' && !state.current.session) {
      const { user, account } = command;
      state.update({ session: { user, account, confirmed: false, isNew: true } });
    }
    if (command.kind === 'logout') state.update({ hasReadyDesktop: false });
    this.pending = { command, deadline: Date.now() + timeoutMs };
    this.agent.send(command);
    return this.pending.deadline;
  }

  private onAnswer(command: AgentCommand, error: string | undefined): void {
    const { state } = this.context;
    const { session } = state.current;
    // False for the late answer to a command that timed out, when another command is pending by now.
    const isLatest = !this.pending || this.pending.command === command;
    if (isLatest) this.pending = undefined;
    if (error !== undefined) {
      // A refused first login should leave no session, but only a restart of the guest can prove that.
      if (isLatest && command.kind === 'login' && session?.isNew)
        state.update({ session: undefined, usedByHand: true });
      if (isLatest) this.fail(command, 'LoginFailed', `The agent in the guest answered: ${error}`);
    } else if (command.kind === 'logout') {
      // If a login has been sent since this logout, the recorded session belongs to that login and must stay.
      if (isLatest || this.pending?.command.kind === 'logout') state.update({ session: undefined });
    } else if (command.kind === 'login') {
      const { user, account } = command;
      state.update({ session: { user, account, confirmed: isLatest, isNew: false }, hasReadyDesktop: false });
      if (state.current.loginFailure?.user === user) state.update({ loginFailure: undefined });
    }
    this.context.changed();
  }

  private fail(command: AgentCommand, reason: LoginFailureReason, message: string): void {
    this.pending = undefined;
    const at = new Date().toISOString();
    if (command.kind !== 'login') this.logoutFailed = true;
    else this.context.state.update({ loginFailure: { user: command.user, reason, message, at } });
    this.context.log.warn(`The ${command.kind} has failed. ${message}`);
    this.context.changed();
  }
}
