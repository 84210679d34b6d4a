/** Decides whether the guest of a trial has booted. */
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { readIfPresent } from '../../file-system.ts';
import { bootSigns, type BootSign } from '../../model/checkpoint/records.ts';
import type { Publication } from '../../model/checkpoint/start-order.ts';
import { MiB } from '../../model/resource/sizes.ts';
import { AgentChannel } from '../guest/agent-channel.ts';
import type { Daemon } from '../qemu/daemon.ts';
import { onLines } from '../qemu/lines.ts';
import { openMonitor } from '../qemu/monitor.ts';
import type { Qmp } from '../qemu/qmp.ts';
import { runFiles } from '../qemu/run-files.ts';

/** A guest with no agent counts as booted if it still runs after this long, and has read more than a boot loader does. */
const activityMs = 60_000;
const activityBytes = 4 * MiB;
/** Some systems restart once or twice in a new machine, as after Windows' Sysprep. */
const maxRestarts = 3;
/** A BIOS resets the machine once more within a restart. */
const restartMs = 1500;
/** What SeaBIOS writes to its log, and OVMF to the serial port, once no disk has booted. */
const firmwareGaveUp = /No bootable (device|option)|UEFI Interactive Shell|Start PXE over IPv4/;

const statsSchema = z.array(
  z.object({ stats: z.object({ rd_bytes: z.number() }), qdev: z.string().optional() }),
);

const lacks: Record<BootSign, string> = {
  loginAgent: 'The login agent did not answer',
  guestAgent: 'The QEMU guest agent did not answer',
  diskActivity: 'No agent answered, and the guest had hardly read from its disks,',
};

export interface TrialGuest {
  qemu: Daemon;
  qmp: Qmp;
  agent: AgentChannel;
  loginPort: Duplex;
  runFolder: string;
}

export async function connectToTrial(qemu: Daemon, runFolder: string): Promise<TrialGuest> {
  const qmp = await openMonitor(qemu);
  const agent = new AgentChannel(await qemu.connect(runFiles.guestAgent), qmp);
  return { qemu, qmp, agent, loginPort: await qemu.connect(runFiles.loginAgent), runFolder };
}

async function hasReadEnough(qmp: Qmp): Promise<boolean> {
  const drives = (await qmp.query(statsSchema, 'query-blockstats')).filter(
    ({ qdev }) => !/flash|^cd\d/.test(qdev ?? ''),
  );
  return drives.reduce((sum, { stats }) => sum + stats.rd_bytes, 0) >= activityBytes;
}

/** Resolves with the sign that the guest gave, which may be more telling than the one awaited. Throws why it gave none. */
export async function awaitBoot(
  { qemu, qmp, agent, loginPort, runFolder }: TrialGuest,
  { waitFor, timeoutMs }: Pick<Publication, 'waitFor' | 'timeoutMs'>,
  signal: AbortSignal,
): Promise<BootSign> {
  const [signs, startedAt] = [new Set<BootSign>(), Date.now()];
  let [restarts, lastRestartAt, haltsAtRestart, hasNothingToBoot] = [0, 0, false, false];
  onLines(loginPort, 1024, (line) => line.startsWith('220') && signs.add('loginAgent'));
  onLines(
    await qemu.connect(runFiles.serial),
    4096,
    (line) => (hasNothingToBoot ||= firmwareGaveUp.test(line)),
  );
  qmp.on('RESET', () => {
    if (Date.now() >= lastRestartAt + restartMs) [restarts, lastRestartAt] = [restarts + 1, Date.now()];
  });
  for (; ; await sleep(200, undefined, { signal })) {
    const { status } = await qmp.query(z.object({ status: z.string() }), 'query-status');
    if (status === 'shutdown')
      throw new Error(haltsAtRestart ? 'The guest kept restarting.' : 'The guest switched itself off.');
    if (status === 'io-error') throw new Error('There is not enough disk space for what the guest writes.');
    if (status !== 'running') throw new Error(`QEMU halted the guest (${status}).`);
    if (
      hasNothingToBoot ||
      firmwareGaveUp.test((await readIfPresent(join(runFolder, runFiles.firmwareLog))) ?? '')
    )
      throw new Error('The firmware found nothing to boot.');
    if (!haltsAtRestart && restarts + (Date.now() >= lastRestartAt + restartMs ? 1 : 0) > maxRestarts) {
      // The guest then stays as it is at its next restart, with the screen that shows why.
      await qmp.execute('set-action', { reboot: 'shutdown' });
      haltsAtRestart = true;
    }
    if (!signs.has('guestAgent') && (await agent.isOpen()))
      await agent.execute('guest-ping').then(
        () => signs.add('guestAgent'),
        () => undefined,
      );
    const elapsed = Date.now() - startedAt;
    if (elapsed >= Math.min(activityMs, timeoutMs) && (await hasReadEnough(qmp))) signs.add('diskActivity');
    const sign = bootSigns.slice(0, bootSigns.indexOf(waitFor) + 1).find((each) => signs.has(each));
    if (sign) return sign;
    if (elapsed >= timeoutMs)
      throw new Error(`${lacks[waitFor]} within ${Math.round(timeoutMs / 1000)} seconds.`);
  }
}
