/** Finds the files that belong in a backup. */
import { readdir, readFile, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { ifPresent } from '../file-system.ts';
import { isManifestName } from '../manifests/manifest-files.ts';
import { poolSchema } from '../model/pool/pool.ts';
import { tryParseJson } from '../model/resource/json.ts';
import { cdDrives, hardDisks } from '../model/vm/machine.ts';
import type { VmSpec } from '../model/vm/vm-spec.ts';
import { vmSchema } from '../model/vm/vm.ts';
import { isLeftover } from '../runner/checkpoint/checkpoint.ts';
import { isPlainPath } from './format.ts';

/** The paths of all files below `path`, relative to `root`. A VM's run folder and unfinished files are left out. */
export async function filesBelow(root: string, path: string): Promise<string[]> {
  const names = (await ifPresent(readdir(join(root, path)))) ?? [];
  const found: string[] = [];
  for (const child of names.sort().map((name) => `${path}/${name}`)) {
    const isNamedByUser = /^(vms|images)\/[^/]+$/.test(child);
    if (!isNamedByUser && (isLeftover(child) || /^vms\/[^/]+\/run$/.test(child))) continue;
    // A link that leads nowhere is listed, so that it is missed aloud.
    const stats = await ifPresent(stat(join(root, child)));
    if (stats?.isDirectory()) found.push(...(await filesBelow(root, child)));
    else if (!stats || stats.isFile() || stats.isBlockDevice()) found.push(child);
  }
  return found;
}

/** The space that the files take, counting one with several names once. */
export async function totalBytes(files: string[]): Promise<number> {
  const sizes = new Map<string, number>();
  for (const file of files) {
    const stats = await ifPresent(stat(file));
    if (stats) sizes.set(`${stats.dev} ${stats.ino}`, stats.blocks * 512);
  }
  return [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);
}

async function storedSpecs(dataFolder: string): Promise<VmSpec[]> {
  const specs: (VmSpec | undefined)[] = [];
  const read = (path: string) => ifPresent(readFile(join(dataFolder, path), 'utf8'));
  for (const path of await filesBelow(dataFolder, 'store/vm'))
    specs.push(tryParseJson(vmSchema, await read(path))?.spec);
  for (const path of await filesBelow(dataFolder, 'store/pool'))
    specs.push(tryParseJson(poolSchema, await read(path))?.spec.template);
  return specs.flatMap((spec) => spec ?? []);
}

/** `own` are the manifests and the images that they name, relative to `vmsFolder`. `outside` are images elsewhere. */
export async function manifestFiles(
  dataFolder: string,
  vmsFolder: string,
): Promise<{ own: string[]; outside: string[] }> {
  const names = (await storedSpecs(dataFolder)).flatMap(({ vm }) => [
    ...hardDisks(vm).flatMap(({ baseImage }) => baseImage ?? []),
    ...cdDrives(vm).flatMap(({ image }) => (image === '' || /^[a-z]+:/i.test(image) ? [] : image)),
  ]);
  const within = (name: string): string => relative(vmsFolder, resolve(vmsFolder, name));
  const isOwn = (name: string): boolean => !isAbsolute(name) && isPlainPath(within(name));
  const manifests = (await readdir(vmsFolder)).filter(isManifestName);
  return {
    own: [...new Set([...manifests, ...names.filter(isOwn).map(within)])],
    outside: [...new Set(names.filter((name) => !isOwn(name)))],
  };
}
