/**
 * A backup is a folder that mirrors the data folder, with `backup.json` as its table of contents and `XXH64SUMS` in the
 * format of xxhsum. It is named after its time, and has the ending `.partial` until all of it is flushed.
 */
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { ifPresent, readIfPresent } from '../file-system.ts';
import { tryParseJson } from '../model/resource/json.ts';
import { checksumOfText } from './checksum.ts';

const contentsFile = 'backup.json';
const checksumsFile = 'XXH64SUMS';
export const partialEnding = '.partial';
/** Where the files of the `--vms` folder are, in a backup and in the data folder that is restored from it. */
export const manifestsFolder = 'manifests';

/** Whether a relative path stays within its folder, and can be written on one line of `XXH64SUMS` as it is. */
export function isPlainPath(path: string): boolean {
  return !/[\p{Cc}\\]/u.test(path) && path.split('/').every((part) => !['', '.', '..'].includes(part));
}

const path = z.string().refine(isPlainPath);

const copySchema = z.object({
  path,
  mode: z.int(),
  /** In epoch milliseconds. An overlay knows its base image by this and by the size. */
  modifiedAt: z.number(),
  /** A sparse file is kept as the qcow2 file `<path>.qcow2`, which has no holes to lose. */
  isPacked: z.boolean(),
  /** The size of a packed file, which qcow2 rounds up to whole sectors. Absent for a block device. */
  size: z.number().optional(),
  storedBytes: z.number(),
});

const contentsSchema = z.object({
  format: z.literal(1),
  createdAt: z.string(),
  /** A file with several names, such as a base image, is kept once. */
  files: z.array(z.union([copySchema, z.object({ path, sameAs: path })])),
  /** The images that specs name by paths outside the `--vms` folder. */
  outsideImages: z.array(z.string()),
});

export type Contents = z.output<typeof contentsSchema>;
export type Entry = Contents['files'][number];
export type Copy = z.output<typeof copySchema>;

export const storedPath = ({ path, isPacked }: Pick<Copy, 'path' | 'isPacked'>): string =>
  isPacked ? `${path}.qcow2` : path;

export const backupName = (time: Date): string => time.toISOString().replace(/\.\d+/, '').replaceAll(':', '');

/** The backups in a folder, finished or not, oldest first. */
export async function backupNames(target: string): Promise<string[]> {
  const names = (await ifPresent(readdir(target))) ?? [];
  return names.filter((name) => /^\d{4}-\d\d-\d\dT\d{6}Z(\.partial)?$/.test(name)).sort();
}

export async function writeContents(
  folder: string,
  contents: Contents,
  checksums: Map<string, string>,
): Promise<void> {
  const text = `${JSON.stringify(contents, null, 1)}\n`;
  const lines = [...checksums, [contentsFile, await checksumOfText(text)]].map(
    ([file, sum]) => `${sum}  ${file}\n`,
  );
  await writeFile(join(folder, contentsFile), text, { mode: 0o600 });
  await writeFile(join(folder, checksumsFile), lines.join(''), { mode: 0o600 });
}

export class DamagedBackup extends Error {}

export async function readContents(
  folder: string,
): Promise<{ contents: Contents; checksums: Map<string, string> }> {
  const [text, sums] = await Promise.all(
    [contentsFile, checksumsFile].map((name) => readIfPresent(join(folder, name))),
  );
  if (text === undefined || sums === undefined)
    throw new DamagedBackup(`${text === undefined ? contentsFile : checksumsFile} is missing`);
  const checksums = new Map(sums.split('\n').map((line) => [line.slice(18), line.slice(0, 16)]));
  if (checksums.get(contentsFile) !== (await checksumOfText(text)))
    throw new DamagedBackup(`${contentsFile} does not match its checksum`);
  const contents = tryParseJson(contentsSchema, text);
  if (!contents)
    throw new Error(
      `This Hotdesk cannot read ${join(folder, contentsFile)}. Use the release that wrote it, or a later one.`,
    );
  return { contents, checksums };
}
