import { messageOf } from '../../log.ts';
import type { StatusChange } from '../../model/vm/status-change.ts';
import type { RunnerContext, Subsystem } from '../context/subsystem.ts';
import type { AgentChannel } from '../guest/agent-channel.ts';
import type { GuestAgent } from '../guest/guest-agent.ts';
import { NoAnswerError } from '../qemu/qmp.ts';

/** Linux passes on one change of a link in a second, so it would overlook a shorter break. */
const linkBreakMs = 1200;

/** Unplugs or plugs in the cables of the cards on a bridge. QEMU's own NAT is saved with the guest, and needs none of this. */
export async function setLinks({ qmp, state }: RunnerContext, up: boolean): Promise<void> {
  for (const [i, { tap }] of state.current.spec.vm.networks.entries())
    if (tap) await qmp.execute('set_link', { name: `net${i}`, up });
}

/**
 * Tells a resumed guest that time has passed. Its clock is set through the guest agent, and a break of its network
 * link makes it ask for its DHCP lease again.
 */
export class Waking implements Subsystem {
  private readonly linksUpAt = Date.now() + linkBreakMs;

  constructor(
    private readonly context: RunnerContext,
    private readonly agent: GuestAgent,
    private readonly channel: AgentChannel,
  ) {}

  async sync(): Promise<number | undefined> {
    const { state } = this.context;
    if (state.current.areLinksDown && Date.now() >= this.linksUpAt) {
      await setLinks(this.context, true);
      state.update({ areLinksDown: false });
    }
    if (state.current.isClockBehind && this.agent.booted) {
      await this.setClock().catch((error: unknown) => {
        if (error instanceof NoAnswerError) throw error;
        this.context.log.warn(`Cannot set the guest's clock: ${messageOf(error)}`);
      });
      state.update({ isClockBehind: false });
    }
    return state.current.areLinksDown ? this.linksUpAt : undefined;
  }

  status(): StatusChange {
    return {};
  }

  private async setClock(): Promise<void> {
    const { channel } = this;
    // The guest may have been saved while a backup had it frozen.
    await channel.execute('guest-fsfreeze-thaw').catch(() => undefined);
    try {
      await channel.execute('guest-set-time', { time: Date.now() * 1e6 });
    } catch (error) {
      if (error instanceof NoAnswerError) throw error;
      // The agent refuses if the guest has no hwclock, which Debian and Ubuntu no longer install.
      const seconds = Math.round(Date.now() / 1000);
      await channel.execute('guest-exec', { path: '/bin/date', arg: ['-s', `@${seconds}`] });
    }
  }
}
