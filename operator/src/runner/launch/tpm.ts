import { readFile, stat, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { ifPresent, writeAtomically } from '../../file-system.ts';
import { messageOf } from '../../log.ts';
import { runFiles } from '../qemu/run-files.ts';
import { Daemon, type Program } from '../qemu/daemon.ts';
import type { RunnerEnvironment } from '../context/environment.ts';

const swtpm: Program = { binary: 'swtpm', pidFile: 'swtpm.pid', logFile: 'swtpm.log' };

export const tpmStateFile = 'tpm2-00.permall';

/** swtpm refuses a state file that belongs to another user, as after a change of runner mode. A copy belongs to us. */
async function takeOverState(dataFolder: string): Promise<void> {
  const file = join(dataFolder, tpmStateFile);
  const stats = await ifPresent(stat(file));
  if (stats && stats.uid !== process.getuid?.()) await writeAtomically(file, await readFile(file));
}

/** Starts swtpm, which keeps the TPM's state in the root of the data folder, as it did under VM-Operator. */
export async function startTpm({ runFolder, dataFolder }: RunnerEnvironment): Promise<void> {
  await takeOverState(dataFolder);
  // swtpm's options cannot escape a comma, so swtpm gets a link in place of the data folder's own path.
  await symlink(dataFolder, join(runFolder, 'tpm-state'));
  const args = ['socket', '--tpm2', '--terminate', '--tpmstate', 'dir=tpm-state'];
  const files = ['--pid', `file=${swtpm.pidFile}`, '--ctrl', `type=unixio,path=${runFiles.tpm}`];
  let daemon: Daemon | undefined;
  try {
    daemon = await Daemon.start(swtpm, runFolder, [...args, ...files]);
    (await daemon.connect(runFiles.tpm)).destroy();
  } catch (error) {
    throw new Error(`spec.vm.useTpm: ${(await daemon?.logTail()) || messageOf(error)}`, { cause: error });
  }
}

/** swtpm normally exits with QEMU, but stays behind if QEMU failed before it used the TPM. */
export async function stopTpm({ runFolder }: RunnerEnvironment): Promise<void> {
  await (await Daemon.find(swtpm, runFolder))?.end(5000);
}
