import type { RunningOperator } from '@hotdesk/operator';
import { createServer, type Server } from 'node:http';
import { bind } from './http/bind.ts';
import type { Metrics } from './metrics.ts';
import { createPortal, type Portal } from './portal.ts';
import { routeUpgrades } from './http/upgrades.ts';

export interface Listener {
  server: Server;
  port: number;
}

/** Binds early, so that a port in use fails the start at once. Until `servePortal`, only `/healthz` succeeds. */
export async function listen(port: number, host: string | undefined): Promise<Listener> {
  const server = createServer((request, response) => {
    response
      .writeHead(request.url === '/healthz' ? 200 : 503, { 'Retry-After': 1 })
      .end('Hotdesk is starting\n');
  });
  // This outlasts the idle timeout of common proxies, which would otherwise send requests into closed connections.
  server.keepAliveTimeout = 125_000;
  // `limitBodyTime` limits the time for a body.
  server.requestTimeout = 0;
  return { server, port: await bind(server, port, host, '--port') };
}

/** Resolves at the first SIGINT or SIGTERM. Later signals are ignored, because npm repeats the terminal's signal. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve());
  });
}

/** Serves the portal until a stop signal arrives, and then closes the operator. */
export async function servePortal(
  { server }: Listener,
  operator: RunningOperator,
  onReady: (portal: Portal) => void,
  metrics?: Metrics,
): Promise<void> {
  try {
    const portal = await createPortal(operator, metrics);
    server.removeAllListeners('request').on('request', portal.app);
    routeUpgrades(server);
    const stopped = stopSignal();
    onReady(portal);
    await stopped;
    portal.close();
    server.close();
  } finally {
    await operator.close();
  }
}
