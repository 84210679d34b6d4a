/** While a backup borrows a VM, its files stay as they are, or are replaced by copies that show one instant. */
import { mkdir, rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import * as z from 'zod';
import { allocatedBytes } from '../../file-system.ts';
import { diskIn, unfinished } from '../../runner/checkpoint/checkpoint.ts';
import {
  checkJobs,
  copyLive,
  endCopies,
  exportUrl,
  type RunningMachine,
} from '../../runner/checkpoint/live-copy.ts';
import { ownState, withRoom } from '../../runner/checkpoint/machine-files.ts';
import type { RunnerEnvironment } from '../../runner/context/environment.ts';

/** By path within the VM's folder, what to read in place of a file that is in use: another file there, or an NBD export. */
export const substitutesSchema = z.record(
  z.string(),
  z.union([z.object({ file: z.string() }), z.object({ url: z.string() })]),
);
export type Substitutes = z.output<typeof substitutesSchema>;

export interface Loan {
  substitutes: Substitutes;
  /** Throws unless all that has been read so far shows the one instant. */
  confirm(): Promise<void>;
}

export type Borrower = (loan: Loan) => Promise<void>;

export const stoppedLoan: Loan = { substitutes: {}, confirm: () => Promise.resolve() };

/**
 * QEMU writes only beside the VM's own disks, so the guest does not depend on the backup's medium. An overlay is
 * copied there first, since an export would include its base image. A raw disk, which may be huge, is exported.
 */
export async function lendRunning(
  machine: RunningMachine,
  {
    vmFolder,
    scratchParent,
    environment,
  }: { vmFolder: string; scratchParent: string; environment: RunnerEnvironment },
  borrow: Borrower,
): Promise<void> {
  const { qmp, disks, dataFolder } = machine;
  const scratch = unfinished(join(scratchParent, 'backup'));
  const exported = disks.filter(({ format }) => format === 'raw');
  const overlays = disks.filter((disk) => !exported.includes(disk));
  const within = (path: string): string => relative(vmFolder, path);
  try {
    await rm(scratch, { recursive: true, force: true });
    await mkdir(scratch, { recursive: true, mode: 0o700 });
    // The copy is soon gone, and a backup matters most when space is short. So it may use half of the reserve.
    const reserveDisk = (): number => (environment.reserveDisk?.() ?? 0) / 2;
    const bytes = await allocatedBytes(overlays.map(({ path }) => path));
    await withRoom(scratch, bytes, { reserveDisk }, () => copyLive(machine, scratch, exported));
    const substitutes: Substitutes = {};
    for (const disk of exported) substitutes[within(disk.path)] = { url: exportUrl(disk) };
    for (const disk of overlays)
      substitutes[within(disk.path)] = { file: within(diskIn(scratch, disk.name)) };
    for (const name of ownState)
      substitutes[within(join(dataFolder, name))] = { file: within(join(scratch, name)) };
    await borrow({ substitutes, confirm: async () => void (await checkJobs(qmp)) });
  } finally {
    await endCopies(qmp).catch(() => undefined);
    await rm(scratch, { recursive: true, force: true });
  }
}
