/** An overlay is a qcow2 disk that holds only what differs from its base image. */
import { chmod, link, open, realpath, rename, rm, stat, symlink } from 'node:fs/promises';
import { basename } from 'node:path';
import { ifPresent, readIfPresent, writeAtomically } from '../../file-system.ts';
import { requireImage } from './image.ts';
import { diskInfo } from './qemu-img.ts';
import { runTool } from './run-tool.ts';

export interface OverlayFiles {
  overlay: string;
  /** A link to the base image, so that replacing or removing the original does not damage this disk. */
  base: string;
  /** Records the base image's size and modification time from when the overlay was created. */
  stamp: string;
}

export async function stampOf(path: string): Promise<string | undefined> {
  const stats = await ifPresent(stat(path));
  return stats && `${stats.size} ${Math.floor(stats.mtimeMs / 1000)}`;
}

/** The file's name decides the format. Its header must not, because a guest can write any header into a raw disk. */
async function formatOf(field: string, image: string): Promise<string> {
  const file = await open(image);
  const { buffer } = await file.read(Buffer.alloc(4)).finally(() => file.close());
  const [isNamedQcow2, looksLikeQcow2] = [/\.qcow2$/i.test(image), buffer.toString('latin1') === 'QFI\xfb'];
  if (isNamedQcow2 === looksLikeQcow2) return isNamedQcow2 ? 'qcow2' : 'raw';
  throw new Error(
    looksLikeQcow2
      ? `${field}: ${image} looks like qcow2. If it is, give it a name that ends in .qcow2.`
      : `${field}: ${image} is not in the qcow2 format. Convert it with qemu-img, or rename it if it is raw.`,
  );
}

/** Returns the image's path with links resolved, and its format. */
export async function findBaseImage(
  field: string,
  image: string,
): Promise<{ source: string; format: string }> {
  await requireImage(field, image);
  return { source: await realpath(image), format: await formatOf(field, image) };
}

/** Makes all of an overlay's files but the overlay itself. Resolves with the base image's format. */
export async function linkBaseImage(
  field: string,
  image: string,
  { base, stamp }: OverlayFiles,
): Promise<string> {
  const { source, format } = await findBaseImage(field, image);
  await rm(base, { force: true });
  // A hard link cannot reach into another file system.
  await link(source, base).catch(() => symlink(source, base));
  await writeAtomically(stamp, `${await stampOf(base)}\n`);
  return format;
}

export async function createOverlay(field: string, image: string, files: OverlayFiles): Promise<void> {
  const { overlay, base } = files;
  const backingFile = ['-F', await linkBaseImage(field, image, files), '-b', basename(base)];
  await runTool(field, 'qemu-img', ['create', '-f', 'qcow2', ...backingFile, `${overlay}.new`]);
  await chmod(`${overlay}.new`, 0o600);
  await rename(`${overlay}.new`, overlay);
}

/** Refuses a base image that has changed, because the guest would read, and then write, corrupt data. */
export async function checkAndGrowOverlay(field: string, size: number, files: OverlayFiles): Promise<void> {
  const { overlay, base, stamp } = files;
  const recorded = (await readIfPresent(stamp))?.trim();
  if (recorded && recorded !== (await stampOf(base))) {
    throw new Error(
      `${field}: the base image has changed since this disk was made from it. Put the old one back as ${base}. If it is the same, remove ${stamp}.`,
    );
  }
  if (size > 0 && (await diskInfo(overlay, 'qcow2', field)).bytes < size)
    await runTool(field, 'qemu-img', ['resize', '-f', 'qcow2', overlay, String(size)]);
}
