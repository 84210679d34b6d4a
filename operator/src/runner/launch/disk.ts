import { access, constants, mkdir, open, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { ifPresent } from '../../file-system.ts';
import type { HardDisk } from '../../model/vm/machine.ts';
import type { Launch } from '../qemu/launch-settings.ts';
import { createOverlay, checkAndGrowOverlay } from './overlay.ts';
import type { RunnerEnvironment } from '../context/environment.ts';

const sectorBytes = 512;

/** `version` names the image and its version, for a disk that began as one. */
export type DiskFiles = Record<'raw' | 'overlay' | 'base' | 'stamp' | 'version', string>;

export function diskFiles(raw: string): DiskFiles {
  const stem = raw.replace(/\.img$/, '');
  return {
    raw,
    overlay: `${stem}.qcow2`,
    base: `${stem}.base`,
    stamp: `${stem}.base-stamp`,
    version: `${stem}.version`,
  };
}

export interface DiskPlace {
  files: DiskFiles;
  path: string;
  format: 'raw' | 'qcow2';
  isDevice: boolean;
  exists: boolean;
}

export async function locateDisk(name: string, environment: RunnerEnvironment): Promise<DiskPlace> {
  const diskPath = environment.diskPath(name);
  const stats = await ifPresent(stat(diskPath));
  // A volume claim whose volumeMode is Filesystem is mounted as a folder.
  const files = diskFiles(stats?.isDirectory() ? join(diskPath, 'disk.img') : diskPath);
  const raw = await ifPresent(stat(files.raw));
  if (!raw && (await ifPresent(stat(files.overlay))))
    return { files, path: files.overlay, format: 'qcow2', isDevice: false, exists: true };
  if (!raw && dirname(files.raw) === '/dev')
    throw new Error(`The pod has no device ${diskPath} for the disk ${name}.`);
  return { files, path: files.raw, format: 'raw', isDevice: !!raw?.isBlockDevice(), exists: !!raw };
}

async function growSparseFile(path: string, size: number): Promise<void> {
  const file = await open(path, 'a', 0o600);
  try {
    if ((await file.stat()).size < size) await file.truncate(size);
  } finally {
    await file.close();
  }
}

/** A disk is a block device, a sparse file or a qcow2 overlay. Files grow to the requested size and never shrink. */
export async function prepareDisk(
  { name, position, bytes = 0, bus, bootindex, baseImage, image, hasSource }: HardDisk,
  environment: RunnerEnvironment,
): Promise<Launch['disks'][number]> {
  const field = `spec.vm.disks[${position}].${image ? 'image' : 'baseImage'}`;
  const { files, path, format, isDevice, exists } = await locateDisk(name, environment);
  if (isDevice) {
    await access(path, constants.R_OK | constants.W_OK).catch(async (cause: unknown) => {
      const advice = `Set device_ownership_from_security_context in the container runtime, or add ${(await stat(path)).gid} to runnerGroups`;
      throw new Error(`The runner may not open the block volume of the disk ${name}. ${advice}.`, { cause });
    });
    if (!baseImage || hasSource) return { path, bus, bootindex, format, isDevice };
    throw new Error(`${field}: a block volume has no base image. Give its claim a dataSource.`);
  }

  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const size =
    Math.ceil(Math.min(bytes, environment.diskLimits?.[name] ?? bytes) / sectorBytes) * sectorBytes;
  if (exists ? format === 'qcow2' : baseImage) {
    if (!exists && baseImage) await createOverlay(field, resolve(environment.imageFolder, baseImage), files);
    await checkAndGrowOverlay(field, size, files);
    return { path: files.overlay, bus, bootindex, format: 'qcow2', isDevice };
  }
  if (!exists && hasSource && path === environment.diskPath(name))
    throw new Error(`${field}: a dataSource needs Kubernetes. Name an image here.`);
  await growSparseFile(path, size);
  return { path, bus, bootindex, format, isDevice };
}
