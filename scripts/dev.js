// dev.js [PORT]: runs the demo behind Vite. A change hot-reloads the page, or rebuilds and restarts the server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { createServer } from 'vite';

const port = Number(process.argv[2] ?? 8080);
const target = `http://127.0.0.1:${port + 1}`;
const demo = ['demo', '--tiny', '--port', `${port + 1}`, '--public-url', `http://127.0.0.1:${port}/`];

const vite = await createServer({
  configFile: 'frontend/vite.config.ts',
  clearScreen: false,
  server: {
    host: '127.0.0.1',
    port,
    strictPort: true,
    proxy: { '^/(api|auth|oauth)/': { target, ws: true } },
  },
});
await vite.listen();

let server;

async function stop(signal) {
  if (server?.exitCode !== null || server.signalCode !== null) return;
  server.kill(signal);
  await once(server, 'exit');
}

async function restart() {
  const [exitCode] = await once(spawn('scripts/build', ['server'], { stdio: 'inherit' }), 'exit');
  if (exitCode !== 0) return console.error('The server was not rebuilt, so it stays as it is.');
  // After SIGKILL the demo's VMs keep running, and the next demo process attaches to them.
  await stop('SIGKILL');
  const args = ['--enable-source-maps', 'bin/hotdesk.js', ...demo, '--data', '.hotdesk/dev'];
  server = spawn(process.execPath, args, { stdio: ['ignore', 'inherit', 'inherit'] });
}

let restarting = restart();
let timer;
const watchers = ['bff/src', 'operator/src'].map((folder) =>
  watch(folder, { recursive: true }, (_event, name) => {
    if (!/(?<!\.test)\.ts$/.test(name)) return;
    clearTimeout(timer);
    timer = setTimeout(() => (restarting = restarting.then(restart)), 100);
  }),
);

// Vite's own SIGTERM handler would exit before the VMs are stopped.
process.removeAllListeners('SIGTERM');
await new Promise((resolve) => ['SIGINT', 'SIGTERM'].forEach((signal) => process.on(signal, resolve)));
for (const watcher of watchers) watcher.close();
clearTimeout(timer);
await restarting;
await stop('SIGINT');
await vite.close();
