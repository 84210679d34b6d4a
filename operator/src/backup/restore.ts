/** `hotdesk restore`: fills an empty data folder from a backup, and checks each file against its checksum. */
import { chmod, link, mkdir, readdir, rm, stat, truncate, utimes } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { ifPresent, succeeds, tryLock } from '../file-system.ts';
import { recordVmsFolder } from '../hosts/local/vm-folders.ts';
import { convertDisk } from '../runner/launch/qemu-img.ts';
import { isBeingRestored, markRestored, markRestoring } from '../store/embedded/data-folder.ts';
import { checksumOf, copyWithChecksum, flushFileSystem } from './copy-file.ts';
import * as format from './format.ts';
import { Meter, type TransferOptions } from './progress.ts';

export interface RestoreOptions extends TransferOptions {
  dataFolder: string;
  /** One backup, or a folder of backups, of which the latest is taken. */
  source: string;
}

export interface Restored {
  backup: string;
  createdAt: string;
  /** The folder to give `serve` as `--vms`. Undefined if the backup has no manifests. */
  vmsFolder: string | undefined;
}

async function chooseBackup(source: string, { onWarning }: TransferOptions): Promise<string> {
  if (!(await ifPresent(stat(source)))?.isDirectory()) throw new Error(`There is no folder ${source}.`);
  const names = await format.backupNames(source);
  const isWhole = (name: string): boolean => !name.endsWith(format.partialEnding);
  const latest = names.findLast(isWhole);
  if (!isWhole(source) || (names.length > 0 && !latest))
    throw new Error(
      `The backup in ${source} was interrupted, or is still being written. It cannot be restored.`,
    );
  if (latest !== names.at(-1)) onWarning(`The backup ${names.at(-1)} is incomplete, so ${latest} is taken.`);
  if (!latest && !(await readdir(source)).some((name) => ['store', 'backup.json'].includes(name)))
    throw new Error(`There is no complete backup in ${source}.`);
  return latest ? join(source, latest) : source;
}

/** A folder that is the root of a file system has `lost+found`. */
const contentOf = async (folder: string): Promise<string[]> =>
  ((await ifPresent(readdir(folder))) ?? []).filter((name) => !['lock', 'lost+found'].includes(name));

/** The mark of an unfinished restore goes last. */
async function empty(dataFolder: string): Promise<void> {
  const names = (await contentOf(dataFolder)).sort((a, b) => Number(a === 'format') - Number(b === 'format'));
  for (const name of names) await rm(join(dataFolder, name), { recursive: true, force: true });
}

async function unpack(
  backup: string,
  { contents, checksums }: Awaited<ReturnType<typeof format.readContents>>,
  options: RestoreOptions,
): Promise<void> {
  const { dataFolder, signal, onProgress } = options;
  const copies = contents.files.flatMap((entry) => ('sameAs' in entry ? [] : entry));
  const meter = new Meter(
    copies.reduce((sum, { storedBytes }) => sum + storedBytes, 0),
    onProgress,
  );
  for (const { path } of contents.files)
    await mkdir(dirname(join(dataFolder, path)), { recursive: true, mode: 0o700 });
  for (const copy of copies) {
    const stored = format.storedPath(copy);
    const [from, to] = [join(backup, stored), join(dataFolder, copy.path)];
    const reading = { signal, onProgress: meter.part(copy.storedBytes) };
    meter.begin(
      copy.path
        .split('/')
        .slice(0, 2)
        .join('/')
        .replace(/^store.*/, 'the Store'),
    );
    if (!(await ifPresent(stat(from)))) throw new format.DamagedBackup(`${stored} is missing`);
    const sum = copy.isPacked
      ? await checksumOf(from, { signal })
      : await copyWithChecksum(from, to, reading);
    if (sum !== checksums.get(stored))
      throw new format.DamagedBackup(`${stored} does not match its checksum`);
    if (copy.isPacked) await convertDisk({ from, fromFormat: 'qcow2', to, toFormat: 'raw', ...reading });
    if (copy.size !== undefined) await truncate(to, copy.size);
    await utimes(to, new Date(), Math.floor(copy.modifiedAt / 1000));
    await chmod(to, copy.mode);
  }
  for (const entry of contents.files)
    if ('sameAs' in entry) await link(join(dataFolder, entry.sameAs), join(dataFolder, entry.path));
}

/** If it fails, the data folder is empty again. If it is killed, `serve` refuses the folder and a restore starts over. */
export async function restoreBackup(given: RestoreOptions): Promise<Restored> {
  const dataFolder = resolve(given.dataFolder);
  if ((await contentOf(dataFolder)).length > 0 && !(await isBeingRestored(dataFolder)))
    throw new Error(
      `${dataFolder} is not empty. A restore never replaces anything, so give it a new folder.`,
    );
  const backup = await chooseBackup(resolve(given.source), given);
  const explain = (cause: unknown): never => {
    if (!(cause instanceof format.DamagedBackup)) throw cause;
    throw new Error(
      `The backup ${backup} is damaged: ${cause.message}. Restore an earlier one by its own path.`,
      { cause },
    );
  };
  const read = await format.readContents(backup).catch(explain);
  await mkdir(dataFolder, { recursive: true, mode: 0o700 });
  const lock = await tryLock(join(dataFolder, 'lock'));
  if (!lock) throw new Error(`Another Hotdesk is using the data folder ${dataFolder}.`);
  const manifests = join(dataFolder, format.manifestsFolder);
  const hasManifests = read.contents.files.some(({ path }) => path.startsWith(`${format.manifestsFolder}/`));
  try {
    await empty(dataFolder);
    await markRestoring(dataFolder);
    await unpack(backup, read, { ...given, dataFolder }).catch(explain);
    if (hasManifests) await recordVmsFolder(dataFolder, manifests);
    await flushFileSystem(dataFolder);
    await markRestored(dataFolder);
  } catch (error) {
    await empty(dataFolder);
    await rm(join(dataFolder, 'lock'));
    throw error;
  } finally {
    await lock.close();
  }
  for (const image of read.contents.outsideImages) {
    if (!(await succeeds(stat(resolve(manifests, image)))))
      given.onWarning(
        `The manifests name ${image}, which is not here. Existing disks have their own copy, but a CD drive or a new disk needs it.`,
      );
  }
  return { backup, createdAt: read.contents.createdAt, vmsFolder: hasManifests ? manifests : undefined };
}
