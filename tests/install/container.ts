/**
 * Boots a real systemd in a container that has a network of its own. The container sees this machine's files through an
 * overlay, so it has all its programs, and whatever it writes is gone afterwards. It needs root, or sudo.
 */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Duplex } from 'node:stream';
import { promisify } from 'node:util';
import { launch, until } from '../support/processes.ts';

const asRoot = (...command: string[]) => {
  const [program, ...args] = process.geteuid!() === 0 ? command : ['sudo', ...command];
  return [program, args] as [string, string[]];
};

/** The exit code 133 asks for a reboot. */
const boot = `
  mount -t tmpfs tmpfs "$0" && cd "$0" && mkdir upper work root &&
  mount -t overlay -o lowerdir=/,upperdir=upper,workdir=work overlay root &&
  while systemd-nspawn --quiet --directory root --register=no --keep-unit --private-network --link-journal=no \\
    --console=pipe "$@" --boot -- --unit=basic.target; [ $? = 133 ]; do :; done`;

const descendantsOf = (pid: string): string[] =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
    .split(' ')
    .filter(Boolean)
    .flatMap((child) => [child, ...descendantsOf(child)]);

/** `shared` maps a path on this machine to the path at which the container can read it. */
export async function startContainer(shared: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'hotdesk-container-'));
  // Node.js may be installed on another file system, which the overlay does not show.
  const nodeFolder = dirname(dirname(process.execPath));
  const binds = Object.entries({
    ...shared,
    ...(!nodeFolder.startsWith('/usr') && { [nodeFolder]: '/opt/node' }),
  });
  const nspawn = launch(
    ...asRoot(
      'unshare',
      '--mount',
      'sh',
      '-c',
      boot,
      folder,
      ...binds.map(([from, to]) => `--bind-ro=${from}:${to}`),
    ),
  );
  const ended = once(nspawn.child, 'close');
  let init = '';
  const environment = [
    'PATH=/usr/local/bin:/usr/sbin:/usr/bin',
    'HOME=/root',
    'npm_config_prefix=/usr/local',
  ];
  const inside = (...command: string[]) =>
    asRoot('nsenter', '--all', '--target', init, 'env', '-i', ...environment, ...command);

  /** Runs a script as root, and resolves with its output. It stops at the first command that fails. */
  const sh = async (script: string) =>
    (await promisify(execFile)(...inside('bash', '-e', '-c', script))).stdout.trim();

  /** Connects to a port or a Unix socket inside the container. */
  const connect = (target: number | string) => {
    const pipe =
      'process.stdin.pipe(net.connect(process.argv[1]).on("close", process.exit).on("error", () => {})).pipe(process.stdout)';
    const { stdin, stdout } = spawn(...inside('node', '-e', pipe, String(target)));
    return Duplex.from({ readable: stdout, writable: stdin }).on('error', () => {});
  };

  const servers: ReturnType<typeof createServer>[] = [];
  /** Resolves with a port on this machine's loopback that leads to a port in the container. */
  const forward = async (port: number) => {
    const server = createServer((socket) => {
      // A refused connection can close the relay without an end of its data, which `pipe` alone would not pass on.
      const relay = connect(port).on('close', () => socket.end());
      socket
        .on('error', () => {})
        .pipe(relay)
        .pipe(socket);
    });
    servers.push(server.listen(0, '127.0.0.1'));
    await once(server, 'listening');
    return server.address().port;
  };

  const close = async () => {
    for (const server of servers) server.close();
    // Every process in the container ends with its first one.
    await promisify(execFile)(...asRoot('kill', '-KILL', init));
    await ended;
    rmdirSync(folder);
  };

  const waitForBoot = async () => {
    init = await until('systemd runs', () => {
      if (nspawn.child.exitCode !== null) throw new Error(nspawn.output);
      const isInit = (pid: string) =>
        pid !== init && readFileSync(`/proc/${pid}/comm`, 'utf8') === 'systemd\n';
      return descendantsOf(String(nspawn.child.pid)).find(isInit);
    });
    await until('systemd has booted', () => sh('systemctl is-active basic.target'));
    // The container's own device gets the mode that udev would give it.
    await sh('chmod 666 /dev/net/tun');
  };
  const reboot = () => sh('systemctl reboot --no-block').then(waitForBoot);

  await waitForBoot();
  await sh('[ ! -d /opt/node ] || ln -sf /opt/node/bin/{node,npm} /usr/local/bin/');
  return { sh, connect, forward, reboot, close };
}
