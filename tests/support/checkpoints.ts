/** For tests of images, restore points and backups. The tiny guest's CD also boots as a hard disk. */
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deepStrictEqual } from 'node:assert';
import { image as imageSchema } from '../../bff/src/api/images/schemas.ts';
import { restorePoints as pointsSchema } from '../../bff/src/api/restore-points/schemas.ts';
import type { ApiUser } from './api-user.ts';
import { bareVm, disk, guestImage } from './manifests.ts';
import { hotdesk, runToEnd, until } from './processes.ts';

export const vmImage = (name: string, masterVm: string, spec: object = {}) => ({
  apiVersion: 'vmoperator.jdrupes.org/v1',
  kind: 'VmImage',
  metadata: { name },
  spec: { masterVm, permissions: [{ user: 'alice', may: ['publish'] }], ...spec },
});

/** A VM that boots from a hard disk, which begins as `origin` says. */
export function diskVm(
  name: string,
  origin: object = { baseImage: guestImage() },
  { vm = {}, ...spec }: any = {},
) {
  const disks = [{ ...disk('256Mi'), ...origin }, ...(vm.disks ?? [])];
  return bareVm(name, { ...spec, vm: { maximumRam: '256Mi', ...vm, disks } });
}

/** Commands for the tiny guest, whose own system is in its RAM. A mark is a word on a disk, behind the system. */
export const writeMark = (word: string, device = 'vda') =>
  `printf %-16s ${word} | dd of=/dev/${device} bs=1M seek=200 conv=fsync 2>/dev/null`;
export const readMark = (device = 'vda') =>
  `dd if=/dev/${device} bs=1M skip=200 count=1 2>/dev/null | head -c 16 | tr -d '\\0'`;

export const waitForImage = (user: ApiUser, name: string, holds: (image: any) => unknown, timeout?: number) =>
  until(
    `${name} meets ${holds}`,
    async () => {
      const image = await user.must('GET', `api/images/${name}`);
      // Parsing drops the keys that the schema lacks, so equality shows that every key is described.
      deepStrictEqual(imageSchema.parse(image), image);
      if (holds(image)) return image;
      throw new Error(JSON.stringify(image));
    },
    timeout,
  );

export async function beginPublishing(user: ApiUser, name: string, note = '') {
  await waitForImage(user, name, ({ actions }) => actions.publish.allowed);
  await user.must('POST', `api/images/${name}/versions`, { note });
}

/** Resolves with the image once publishing has ended, well or not. */
export async function publish(user: ApiUser, name: string, note = '', timeout = 240_000) {
  await beginPublishing(user, name, note);
  return waitForImage(user, name, ({ publishing }) => !publishing, timeout);
}

export const pointsPath = (vm: string) => `api/vms/${vm}/restore-points`;

/** Resolves with the restore points once nothing is left to do with them. */
export const settledPoints = (user: ApiUser, vm: string, timeout?: number) =>
  until(
    `the restore points of ${vm} are settled`,
    async () => {
      const points = await user.must('GET', pointsPath(vm));
      deepStrictEqual(pointsSchema.parse(points), points);
      return points.pending.length === 0 && points;
    },
    timeout,
  );

export async function takePoint(user: ApiUser, vm: string): Promise<string> {
  const { id } = await user.must('POST', pointsPath(vm));
  await settledPoints(user, vm);
  return id;
}

export async function goBack(user: ApiUser, vm: string, id: string) {
  await user.must('POST', `${pointsPath(vm)}/${id}/restore`);
  return settledPoints(user, vm, 120_000);
}

export const filesIn = (folder: string) =>
  existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];

/** What interrupted work would leave behind. */
export const leftovers = (folder: string) =>
  filesIn(folder).filter(
    (path) => !path.startsWith('store') && /\.(new|gone|restored|partial)$|committed$|\/trial$/.test(path),
  );

/** Names a qcow2 file to QEMU's tools without its base image, which may have a path that only a pod has. */
export const withoutBase = (filename: string) =>
  `json:${JSON.stringify({ driver: 'qcow2', backing: null, file: { driver: 'file', filename } })}`;

/** Throws unless every qcow2 file below the folder is clean, with no leaked cluster either. No QEMU may be using them. */
export function checkDisks(folder: string, named = (path: string) => path) {
  const files = filesIn(folder).filter((path) => path.endsWith('.qcow2'));
  for (const path of files)
    execFileSync('qemu-img', ['check', '-f', 'qcow2', named(join(folder, path))], { stdio: 'pipe' });
  return files.length;
}

/** Fills the folder's file system but for so many bytes, and returns the function that frees it again. */
export function fillUp(folder: string, freeBytes = 0) {
  const [filler, { bavail, bsize }] = [join(folder, 'filler'), statfsSync(folder)];
  writeFileSync(filler, Buffer.alloc(bavail * bsize - freeBytes, 1));
  return () => rmSync(filler);
}

export const runCommand = (...args: string[]) => runToEnd(...hotdesk(...args));
