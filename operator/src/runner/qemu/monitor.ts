import * as z from 'zod';
import type { Daemon } from './daemon.ts';
import { Qmp } from './qmp.ts';
import { runFiles } from './run-files.ts';

const maxLineBytes = 4 * 2 ** 20;

/** Connects to a QEMU's monitor, and waits until that takes commands. QEMU serves one such client at a time. */
export async function openMonitor(qemu: Daemon, timeoutMs = 120_000): Promise<Qmp> {
  const qmp = new Qmp(await qemu.connect(runFiles.qmp), maxLineBytes);
  await qmp.execute('qmp_capabilities', undefined, timeoutMs);
  return qmp;
}

/** Such as "running", "paused" or "shutdown". */
export async function runStateOf(qmp: Qmp): Promise<string> {
  return (await qmp.query(z.object({ status: z.string() }), 'query-status')).status;
}
