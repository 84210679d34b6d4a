/** `hotdesk freeze` and `hotdesk thaw`, which a backup tool runs in a VM's pod, and the runner's side of them. */
import * as z from 'zod';
import { connectToCommands, serveCommands } from '../../runner/control-socket.ts';
import type { AgentChannel, Thaw } from '../../runner/guest/agent-channel.ts';

/** A runner can write here in both modes. Its run folder would not do, as that is emptied at the start. */
const socketFolder = '/run';

export async function serveFreezeHooks(agent: () => AgentChannel | undefined): Promise<void> {
  let thaw: Thaw | undefined;
  await serveCommands(socketFolder, () => ({
    async freeze(parameters) {
      await thaw?.();
      thaw = await agent()?.freeze(z.object({ seconds: z.int() }).parse(parameters).seconds);
      return thaw
        ? 'The guest is frozen.'
        : 'No guest agent has frozen the guest. A backup will be as after a power cut.';
    },
    async thaw() {
      const pending = thaw;
      thaw = undefined;
      if (!pending) return 'The guest was not frozen.';
      if (await pending()) return 'The guest is thawed.';
      throw new Error('The timer had thawed the guest already, so the backup may not show one instant.');
    },
  }));
}

/** Resolves with a sentence for the tool's log. */
export async function runFreezeHook(command: 'freeze' | 'thaw', seconds?: number): Promise<string> {
  const { commands, close } = await connectToCommands(socketFolder).catch((cause: unknown) => {
    throw new Error(`"hotdesk ${command}" works only in the pod of a running VM.`, { cause });
  });
  return String(await commands.execute(command, { seconds }, 25_000).finally(close));
}
