import {
  backUp,
  describeSize,
  messageOf,
  restoreBackup,
  type TransferOptions,
} from '@hotdesk/operator/backup';
import { resolve } from 'node:path';
import { abortOnSignals, ProgressLine } from './terminal.ts';

async function withProgress<T>(failure: string, work: (options: TransferOptions) => Promise<T>): Promise<T> {
  const [line, signal] = [new ProgressLine(), abortOnSignals()];
  try {
    return await work({
      signal,
      onProgress({ subject, doneBytes, totalBytes }) {
        const percent = Math.floor((100 * doneBytes) / (totalBytes || 1));
        line.show(`${percent}% of ${describeSize(totalBytes)} done, copying ${subject}`, subject, percent);
      },
      onWarning(message) {
        line.clear();
        console.error(`Warning: ${message}`);
      },
    });
  } catch (cause) {
    throw new Error(`${failure}\n${messageOf(signal.aborted ? signal.reason : cause)}`, { cause });
  } finally {
    line.clear();
  }
}

export async function backup(target: string, dataFolder: string): Promise<void> {
  const folder = await withProgress('No backup was made.', (options) =>
    backUp({ ...options, dataFolder, target }),
  );
  console.log(`The backup is complete: ${folder}`);
}

const quoted = (path: string): string =>
  /^[\w./+@:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;

export async function restore(source: string, dataFolder: string): Promise<void> {
  const { createdAt, vmsFolder } = await withProgress('Nothing was restored.', (options) =>
    restoreBackup({ ...options, dataFolder, source }),
  );
  console.log(`The backup of ${createdAt} is restored.`);
  console.log(
    vmsFolder === undefined
      ? 'It has no manifests. Put yours into the --vms folder before you start Hotdesk, which removes the VMs that are not there.'
      : `Start it with your configuration: hotdesk serve -c config.yaml --vms ${quoted(vmsFolder)} --data ${quoted(resolve(dataFolder))}`,
  );
}
