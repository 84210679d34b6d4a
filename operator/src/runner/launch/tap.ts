/**
 * Joins a VM to the host's bridges. QEMU's bridge helper is set-uid, which has no effect under QEMU's sandbox. So for
 * any user but root the helper runs before QEMU, which inherits the tap devices and keeps its whole sandbox.
 */
import { access, readFile } from 'node:fs/promises';
import { succeeds } from '../../file-system.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import { firstTapDescriptor } from '../qemu/network-cards.ts';

/** Where the helper is installed by, in this order: Debian and Arch, Fedora, and a build from source. */
const helperPaths = ['/usr/lib/qemu', '/usr/libexec', '/usr/local/libexec'].map(
  (folder) => `${folder}/qemu-bridge-helper`,
);

/**
 * The helper answers with a file descriptor over a socket, which Node.js cannot receive. This Python program takes the
 * helper's path, the bridges and then QEMU's command line, and replaces itself with QEMU.
 */
const launcher = `
import fcntl, os, signal, socket, subprocess, sys
helper, bridges, *qemu = sys.argv[1:]
taps = []
for bridge in bridges.split(","):
    ours, theirs = socket.socketpair()
    command = [helper, "--use-vnet", f"--br={bridge}", f"--fd={theirs.fileno()}"]
    result = subprocess.run(command, pass_fds=[theirs.fileno()], capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"spec.vm.networks: cannot join the bridge {bridge} ({result.stderr.strip()}). Run hotdesk doctor.")
    taps.append(fcntl.fcntl(socket.recv_fds(ours, 1, 1)[1][0], fcntl.F_DUPFD_CLOEXEC, 512))
    ours.close()
    theirs.close()
os.closerange(${firstTapDescriptor}, 512)
for i, tap in enumerate(taps):
    os.dup2(tap, ${firstTapDescriptor} + i)
for ignored in signal.SIGPIPE, signal.SIGXFSZ:
    signal.signal(ignored, signal.SIG_DFL)
os.execvp(qemu[0], qemu)
`;

export async function findBridgeHelper(): Promise<string | undefined> {
  for (const path of helperPaths) if (await succeeds(access(path))) return path;
  return undefined;
}

export async function hasBridge(name: string): Promise<boolean> {
  // Unlike /sys/class/net, /proc/net/dev always shows the network namespace of this process.
  return (await readFile('/proc/net/dev', 'utf8')).split(/[\s:]+/).includes(name);
}

/** `card` is the index in `spec.vm.networks`. */
export async function requireBridge(name: string, card: number): Promise<void> {
  if (await hasBridge(name)) return;
  throw new Error(
    `spec.vm.networks[${card}].tap.bridge: this host has no bridge ${name}. Create it, or name another.`,
  );
}

/** The command that goes before QEMU's and opens the tap devices. Empty if there are none, or QEMU can do it itself. */
export async function prepareTaps({ networks }: Machine): Promise<string[]> {
  for (const [i, { tap }] of networks.entries()) if (tap) await requireBridge(tap.bridge, i);
  const bridges = networks.flatMap(({ tap }) => tap?.bridge ?? []);
  if (bridges.length === 0 || process.geteuid?.() === 0) return [];
  return tapLauncher(bridges);
}

/** A command that opens a tap device on each bridge, and then replaces itself with the command that follows it. */
export async function tapLauncher(bridges: string[]): Promise<string[]> {
  const helper = await findBridgeHelper();
  if (!helper)
    throw new Error('spec.vm.networks: qemu-bridge-helper is not installed on this host. Install it.');
  return ['python3', '-I', '-S', '-c', launcher, helper, bridges.join(',')];
}
