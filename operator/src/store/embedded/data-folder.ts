/** The embedded store's files: `format`, `lock`, and `store/<kind>/<name>.json`. */
import { mkdir, readdir, readFile, rm, stat, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { readIfPresent, syncFolder, tryLock, writeAtomically } from '../../file-system.ts';

const format = '1';
/** The probe needs room for several writes, so that one free block does not count as recovery from a full disk. */
const probeBytes = 64 * 1024;

/** What `format` says while `hotdesk restore` fills the folder. */
const restoring = 'restoring';

const formatOf = async (path: string): Promise<string | undefined> =>
  (await readIfPresent(join(path, 'format')))?.trim();
export const isBeingRestored = async (path: string): Promise<boolean> => (await formatOf(path)) === restoring;
export const markRestoring = (path: string): Promise<void> =>
  writeAtomically(join(path, 'format'), `${restoring}\n`);
export const markRestored = (path: string): Promise<void> =>
  writeAtomically(join(path, 'format'), `${format}\n`);

/** Throws unless this release can read the folder. */
export async function requireDataFolder(path: string): Promise<void> {
  const found = await formatOf(path);
  if (found === undefined)
    throw new Error(`${path} is no data folder. Give --data what "hotdesk serve" is given.`);
  if (found === restoring)
    throw new Error(`The restore into ${path} has not finished. Run "hotdesk restore" again.`);
  if (found === format) return;
  throw new Error(
    `The data folder ${path} has the format ${JSON.stringify(found)}, and this Hotdesk reads ${format}. ` +
      'Use the release that wrote it, or a later one.',
  );
}

/** Whatever another user made in the data folder, Hotdesk and QEMU could neither use nor remove. */
export async function requireOwner(path: string, action: string): Promise<void> {
  if ((await stat(join(path, 'format'))).uid !== process.getuid?.())
    throw new Error(`While "hotdesk serve" is down, only the user who runs it can ${action}.`);
}

export class DataFolder {
  private constructor(
    private readonly path: string,
    private readonly lockFile: FileHandle,
  ) {}

  static async open(path: string, kinds: readonly string[]): Promise<DataFolder> {
    await mkdir(path, { recursive: true, mode: 0o700 });
    const lock = await tryLock(join(path, 'lock'));
    if (!lock)
      throw new Error(`Another Hotdesk is using the data folder ${path}. Stop it, or choose another folder.`);
    const folder = new DataFolder(path, lock);
    if ((await formatOf(path)) === undefined) await writeAtomically(join(path, 'format'), `${format}\n`);
    await requireDataFolder(path).catch(async (error: unknown) => {
      await folder.close();
      throw error;
    });
    for (const kind of kinds) await mkdir(join(path, 'store', kind), { recursive: true, mode: 0o700 });
    return folder;
  }

  fileOf(kind: string, name: string): string {
    return join(this.path, 'store', kind, `${name}.json`);
  }

  async names(kind: string): Promise<string[]> {
    const files = await readdir(join(this.path, 'store', kind));
    return files.filter((file) => file.endsWith('.json')).map((file) => file.slice(0, -'.json'.length));
  }

  async read(kind: string, name: string): Promise<unknown> {
    return JSON.parse(await readFile(this.fileOf(kind, name), 'utf8'));
  }

  async write(kind: string, name: string, content: object): Promise<void> {
    await writeAtomically(this.fileOf(kind, name), `${JSON.stringify(content, null, 2)}\n`);
  }

  /** Writes and removes a test file. Rejects while the folder is full or read-only. */
  async probe(): Promise<void> {
    const file = join(this.path, 'probe');
    await writeAtomically(file, new Uint8Array(probeBytes));
    await rm(file);
  }

  async remove(kind: string, name: string): Promise<void> {
    await rm(this.fileOf(kind, name), { force: true });
    await syncFolder(join(this.path, 'store', kind));
  }

  async close(): Promise<void> {
    await this.lockFile.close();
  }
}
