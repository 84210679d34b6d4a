import {
  onConsoleAccessChange,
  relay,
  type OpenScreen,
  type Operator,
  type SessionRecords,
} from '@hotdesk/operator';
import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import type { Identify, Identity } from '../../http/identity.ts';
import type { ScreenEnd } from '../../contract.ts';
import { InputWatcher } from './input-watcher.ts';

export interface BrowserConsole {
  vm: string;
  person: Identity;
  request: IncomingMessage;
  screen: OpenScreen;
  socket: WebSocket;
  expiryTimer?: NodeJS.Timeout;
}

const deliberateCloseCode = 4000;
const retryableCloseCode = 1001;
const maxHeartbeatMs = 3600_000;
const minIdleTimeoutMs = 45_000;

function disconnect({ socket, screen }: BrowserConsole, reason?: ScreenEnd): void {
  socket.close(reason ? deliberateCloseCode : retryableCloseCode, reason);
  // Cut the stream now, without waiting for the browser to confirm the close, so that no further key gets through.
  screen.stream.destroy();
}

function checkAccess(connection: BrowserConsole): void {
  if (!connection.screen.isFor(connection.person)) disconnect(connection, 'not-permitted');
}

/**
 * The server keeps the time, because a browser may freeze a tab and still answer its pings. It watches every console
 * from its first byte, since a timeout may be set later, and RFB cannot be read from the middle.
 */
export function closeWhenUntouched(connection: BrowserConsole): void {
  const { socket, screen } = connection;
  const input = new InputWatcher();
  const timer = setInterval(() => {
    if (Date.now() - input.lastInputAt >= screen.untouchedTimeoutMs()) disconnect(connection, 'untouched');
  }, 1000);
  socket.on('message', (data: Buffer) => input.add(data)).once('close', () => clearInterval(timer));
}

/** The browser consoles that are open on this replica. Each is closed when its grant, assignment or session ends. */
export class OpenConsoles {
  private readonly byVm = new Map<string, Set<BrowserConsole>>();

  constructor(
    private readonly operator: Operator,
    private readonly identify: Identify,
    records: SessionRecords,
  ) {
    onConsoleAccessChange(operator, (vm) =>
      (vm === undefined ? this.all() : this.byVm.get(vm))?.forEach(checkAccess),
    );
    records.onSessionEnd(() => {
      for (const connection of this.all())
        if (connection.person.hasEnded()) disconnect(connection, 'signed-out');
    });
  }

  add(connection: BrowserConsole): void {
    const { vm, socket, screen } = connection;
    const everyMs = this.operator.config().console.heartbeat * 1000;
    this.byVm.set(vm, (this.byVm.get(vm) ?? new Set()).add(connection));
    const timer = setInterval(() => void this.checkSession(connection), everyMs);
    socket.once('close', () => {
      clearInterval(timer);
      clearTimeout(connection.expiryTimer);
      if (this.byVm.get(vm)?.delete(connection) && this.byVm.get(vm)?.size === 0) this.byVm.delete(vm);
    });
    relay(socket, screen.stream, { everyMs, silenceMs: Math.max(3 * everyMs, minIdleTimeoutMs) });
    const onEnd = (): void => {
      const eviction = screen.eviction();
      // Leaving the guest may hand the VM back, and the person should hear of the cause and not of its effect.
      if (eviction === undefined || eviction === 'taken') checkAccess(connection);
      disconnect(connection, eviction);
    };
    if (screen.stream.destroyed) onEnd();
    else screen.stream.once('close', onEnd);
    // The session or the grants may have changed while the runner was opening the console.
    void this.checkSession(connection);
  }

  checkAll(): void {
    for (const connection of this.all()) void this.checkSession(connection);
  }

  close(): void {
    for (const connection of this.all()) disconnect(connection);
  }

  private all(): BrowserConsole[] {
    return [...this.byVm.values()].flatMap((connections) => [...connections]);
  }

  private async checkSession(connection: BrowserConsole): Promise<void> {
    const person = await this.identify(connection.request);
    if (!person) return disconnect(connection, 'signed-out');
    connection.person = person;
    // The page has announced the session's end, so the console closes at that time and not a heartbeat later.
    clearTimeout(connection.expiryTimer);
    const leftMs = person.expiresAt - Date.now();
    if (leftMs < maxHeartbeatMs && connection.socket.readyState === connection.socket.OPEN)
      connection.expiryTimer = setTimeout(() => void this.checkSession(connection), leftMs + 1);
    checkAccess(connection);
  }
}
