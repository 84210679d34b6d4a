/** The CD with the login agent. It comes in a USB drive of its own, so it needs no drive in the spec and no restart. */
import { shippedPath } from '../../installation.ts';
import type { RunnerContext } from '../context/subsystem.ts';
import { runTool } from '../launch/run-tool.ts';
import { runFiles } from '../qemu/run-files.ts';

const id = 'agent-cd';

async function insert({ qmp, environment }: RunnerContext): Promise<void> {
  const folder = shippedPath('operator/guest/agent');
  const args = ['-as', 'mkisofs', '-quiet', '-r', '-V', 'HOTDESK', '-o', runFiles.agentCd, folder];
  await runTool("The agent's CD", 'xorriso', args, environment.runFolder);
  await qmp.execute('device_add', { driver: 'usb-bot', id });
  // A drive that is added this way goes when its device does, which leaves nothing to clean up.
  const drive = `if=none,id=${id}-drive,media=cdrom,readonly=on,format=raw,file=${runFiles.agentCd}`;
  await qmp.execute('human-monitor-command', { 'command-line': `drive_add 0 ${drive}` });
  await qmp.execute('device_add', { driver: 'scsi-cd', bus: `${id}.0`, drive: `${id}-drive` });
  await qmp.execute('qom-set', { path: id, property: 'attached', value: true });
}

export async function setAgentCd(context: RunnerContext, isWanted: boolean): Promise<void> {
  if (isWanted === context.state.current.hasAgentCd) return;
  // This also removes what an interrupted attempt has left.
  await context.qmp.execute('device_del', { id }).catch(() => undefined);
  if (isWanted) await insert(context);
  context.state.update({ hasAgentCd: isWanted });
}
