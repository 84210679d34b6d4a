/**
 * The build runs in mount and process namespaces of its own, so that no mount or process outlives it. For an ordinary
 * user it also gets a user namespace, in which that user is root and their subordinate ids own the other files.
 */
import { userInfo } from 'node:os';
import { messageOf } from '../log.ts';
import { runTool } from '../runner/launch/run-tool.ts';

export function sandboxed(...command: string[]): [program: string, args: string[]] {
  const asRoot = process.getuid?.() === 0 ? [] : ['--map-auto', '--map-root-user'];
  const namespaces = ['--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];
  return ['setpriv', ['--pdeathsig', 'KILL', 'unshare', ...asRoot, ...namespaces, ...command]];
}

export async function requireSandbox(): Promise<void> {
  try {
    await runTool('build-image', ...sandboxed('true'));
  } catch (cause) {
    const { uid, username } = userInfo();
    const advice =
      uid === 0
        ? 'In a container, that takes the capability SYS_ADMIN.'
        : `That takes user namespaces, and a range for ${username} in /etc/subuid and /etc/subgid. Add one with "sudo usermod --add-subuids 2000000-2065535 --add-subgids 2000000-2065535 ${username}", or build as root.`;
    const detail = messageOf(cause).trim().split('\n').at(-1);
    throw new Error(`The build needs namespaces of its own (${detail}). ${advice}`, { cause });
  }
}
