/** `hotdesk backup`: copies a data folder, and each of its VMs as of one instant. */
import { mkdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, ifPresent, succeeds, syncFolder, tryLock } from '../file-system.ts';
import { lendThroughSocket, type Lend } from '../hosts/local/control-desk.ts';
import type { Loan } from '../hosts/local/loan.ts';
import { recordedVmsFolder, vmFolder, vmPaths, vmsWithFolder } from '../hosts/local/vm-folders.ts';
import { messageOf } from '../log.ts';
import { isResourceName } from '../model/resource/metadata.ts';
import { diskInfo } from '../runner/launch/qemu-img.ts';
import { requireDataFolder, requireOwner } from '../store/embedded/data-folder.ts';
import { flushFileSystem } from './copy-file.ts';
import {
  backupName,
  backupNames,
  isPlainPath,
  manifestsFolder,
  partialEnding,
  writeContents,
} from './format.ts';
import { filesBelow, manifestFiles, totalBytes } from './inventory.ts';
import { lendDirectly } from './lend-directly.ts';
import { Meter, type TransferOptions } from './progress.ts';
import { BackupWriter, type Source } from './writer.ts';

/** A VM that stops while it is copied, or an image that loses a version, is copied again. */
const maxAttempts = 3;

export interface BackupOptions extends TransferOptions {
  dataFolder: string;
  target: string;
}

/** Whether a base image has a backing file of its own. Only a file that is known to be qcow2 may be read as such. */
async function isLayered(image: string, isQcow2: boolean): Promise<boolean> {
  return isQcow2 && !!(await diskInfo(image, 'qcow2').catch(() => undefined))?.backing;
}

class Backup {
  constructor(
    private readonly writer: BackupWriter,
    private readonly meter: Meter,
    private readonly options: BackupOptions,
  ) {}

  /** Resolves with false if the file does not exist. */
  async add(path: string, source: Source = { file: join(this.options.dataFolder, path) }): Promise<boolean> {
    if (!isPlainPath(path))
      throw new Error(
        `The name ${JSON.stringify(path)} has a backslash or a control character. Rename the file.`,
      );
    try {
      await this.writer.add(path, source);
      return true;
    } catch (error) {
      if (!hasCode(error, 'ENOENT') || (await ifPresent(stat(source.file)))) throw error;
      return false;
    }
  }

  async attempt(subject: string, prefix: string, copy: () => Promise<void>): Promise<void> {
    this.meter.begin(subject);
    for (let attempt = 1; ; attempt++) {
      try {
        return await copy();
      } catch (error) {
        this.options.signal.throwIfAborted();
        if (attempt === maxAttempts || /no space left|quota/i.test(messageOf(error)))
          throw new Error(`Cannot copy ${subject}: ${messageOf(error)}`, { cause: error });
        await this.writer.drop(prefix);
        await sleep(1000 * attempt);
      }
    }
  }

  async addVm(name: string, loan: Loan): Promise<void> {
    const { dataFolder, onWarning } = this.options;
    const folder = vmFolder(dataFolder, name);
    // The resource is read after the instant, so it never calls disks unused that someone has used.
    await this.add(`store/vm/${name}.json`);
    const flattened = new Set<string>();
    for (const path of await filesBelow(dataFolder, `vms/${name}`)) {
      const file = join(dataFolder, path);
      const substitute = loan.substitutes[relative(folder, file)];
      const source: Source = {
        file: substitute && 'file' in substitute ? join(folder, substitute.file) : file,
      };
      if (substitute && 'url' in substitute)
        source.nbd = { url: substitute.url, cwd: vmPaths(dataFolder, name).runFolder };
      if (path.endsWith('.base')) {
        const overlay = await diskInfo(file.replace(/base$/, 'qcow2'), 'qcow2').catch(() => undefined);
        source.isLayered = await isLayered(file, overlay?.backing?.format === 'qcow2');
        // The copy is another file than the one that the overlay has a stamp of.
        if (source.isLayered) flattened.add(`${path}-stamp`);
      }
      if (!flattened.has(path) && !(await this.add(path, source)) && !substitute)
        onWarning(`${file} is missing, and so is its copy.`);
    }
    await loan.confirm();
  }

  async addFromVmsFolder(file: string, name: string): Promise<void> {
    const source = { file, isLayered: await isLayered(file, /\.qcow2$/i.test(name)), isInBackground: true };
    if (!(await this.add(`${manifestsFolder}/${name}`, source)))
      this.options.onWarning(`${file} is missing, and so is its copy.`);
  }

  async addImage(name: string): Promise<void> {
    await this.add(`store/image/${name}.json`);
    for (const path of await filesBelow(this.options.dataFolder, `images/${name}`))
      if (!(await this.add(path))) throw new Error(`${path} has vanished.`);
  }
}

async function fill(folder: string, lend: Lend, options: BackupOptions): Promise<void> {
  const { dataFolder, signal, onProgress, onWarning } = options;
  const createdAt = new Date().toISOString();
  const vmsFolder = await recordedVmsFolder(dataFolder);
  const hasManifests = vmsFolder !== undefined && (await succeeds(stat(vmsFolder)));
  if (!hasManifests)
    onWarning(
      'The --vms folder is unknown or gone, so the backup has no manifests. Start "hotdesk serve" once.',
    );
  const { own, outside } = hasManifests
    ? await manifestFiles(dataFolder, vmsFolder)
    : { own: [], outside: [] };
  const [store = [], vms = [], images = []] = await Promise.all(
    ['store', 'vms', 'images'].map((path) => filesBelow(dataFolder, path)),
  );
  const all = [
    ...[...store, ...vms, ...images].map((path) => join(dataFolder, path)),
    ...own.map((name) => join(vmsFolder ?? '', name)),
  ];
  const meter = new Meter(await totalBytes(all), onProgress);
  const ended = new AbortController();
  const writer = new BackupWriter(folder, meter, AbortSignal.any([signal, ended.signal]));
  const backup = new Backup(writer, meter, options);
  try {
    meter.begin('the Store');
    for (const name of own) await backup.addFromVmsFolder(join(vmsFolder ?? '', name), name);
    for (const path of store) await backup.add(path);
    for (const name of (await vmsWithFolder(dataFolder)).filter(isResourceName))
      await backup.attempt(`the VM ${name}`, `vms/${name}`, () =>
        lend(name, (loan) => backup.addVm(name, loan)),
      );
    // The images come after the VMs, so that they include every version that a disk stands on.
    const imageNames = (await filesBelow(dataFolder, 'images')).map((path) => path.split('/')[1] ?? '');
    for (const name of new Set(imageNames))
      await backup.attempt(`the image ${name}`, `images/${name}`, () => backup.addImage(name));
    meter.begin('the base images');
    const { files, checksums } = await writer.finish();
    await writeContents(folder, { format: 1, createdAt, files, outsideImages: outside }, checksums);
    await flushFileSystem(folder);
  } finally {
    ended.abort();
    await writer.close();
  }
}

async function unusedName(target: string): Promise<string> {
  while ((await backupNames(target)).includes(backupName(new Date()))) await sleep(100);
  return backupName(new Date());
}

/** Adds a backup to the folder `target`, and resolves with its path. Earlier backups there are never touched. */
export async function backUp(given: BackupOptions): Promise<string> {
  const [dataFolder, target] = [resolve(given.dataFolder), resolve(given.target)];
  await requireDataFolder(dataFolder);
  if (
    `${target}/`.startsWith(`${dataFolder}/`) ||
    `${await realpath(target).catch(() => '')}/`.startsWith(`${await realpath(dataFolder)}/`)
  )
    throw new Error(`${target} is in the data folder, and would be lost with it. Choose another target.`);
  await mkdir(target, { recursive: true, mode: 0o700 });
  const targetLock = await tryLock(join(target, '.lock'));
  if (!targetLock) throw new Error(`Another backup is being written to ${target}.`);
  const dataLock = await tryLock(join(dataFolder, 'lock'));
  const folder = join(target, await unusedName(target));
  try {
    if (dataLock) await requireOwner(dataFolder, `back ${dataFolder} up`);
    for (const name of await backupNames(target))
      if (name.endsWith(partialEnding)) await rm(join(target, name), { recursive: true, force: true });
    await mkdir(folder + partialEnding, { mode: 0o700 });
    const lend = dataLock ? lendDirectly(dataFolder) : lendThroughSocket(dataFolder, given.signal);
    await fill(folder + partialEnding, lend, { ...given, dataFolder });
    given.signal.throwIfAborted();
    await rename(folder + partialEnding, folder);
    await syncFolder(target);
    return folder;
  } finally {
    await rm(folder + partialEnding, { recursive: true, force: true });
    await Promise.all([dataLock?.close(), targetLock.close()]);
  }
}
