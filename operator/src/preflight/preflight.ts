/** For `hotdesk check`: what would go wrong at a start, although each manifest is valid by itself. */
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Config } from '../config/config.ts';
import type { ParsedManifest } from '../manifests/manifests.ts';
import { faultAt, type Diagnostics, type FileFault } from '../yaml/fault.ts';
import { definitionsOf, type Remark } from './definition.ts';
import { hardwareRemarks, memoryRemarks } from './host.ts';
import { imageRemarks } from './images.ts';
import {
  imageMismatches,
  misspeltGrants,
  misspeltPools,
  sharedIdentities,
  takenMemberNames,
} from './names.ts';
import { portConflicts } from './ports.ts';

export interface PreflightOptions {
  /** The VMs will run on this machine, with their images in this folder. */
  vms?: string | undefined;
  /** The VMs will run on Kubernetes. Without either option, that holds for a manifest that names a namespace. */
  kubernetes?: boolean | undefined;
  /** False if the images are not on this machine. */
  images?: boolean | undefined;
}

/** The folder of a manifest's file. A pipe, as from `<(kubectl get …)`, has none. */
async function folderOf(file: string): Promise<string | undefined> {
  const isInFolder = !/^\/(dev|proc)\//.test(file) && (await stat(file).catch(() => undefined))?.isFile();
  return isInFolder ? dirname(file) : undefined;
}

export async function requireVmsFolder(folder: string): Promise<void> {
  if (!(await stat(folder).catch(() => undefined))?.isDirectory())
    throw new Error(`There is no folder ${folder}. Give --vms the folder of the manifests and their images.`);
}

export async function preflight(
  manifests: readonly ParsedManifest[],
  config: Config | undefined,
  { vms, kubernetes, images = true }: PreflightOptions,
): Promise<Diagnostics> {
  const isThisHost = vms !== undefined;
  if (isThisHost) await requireVmsFolder(vms);
  // One host ignores namespaces, so an export from a cluster can run there as it is.
  const definitions = definitionsOf(manifests, isThisHost ? false : kubernetes);
  const pools = manifests.filter(({ kind }) => kind === 'pool').map(({ name }) => name);
  const remarks: Remark[] = [
    ...portConflicts(definitions, config, isThisHost),
    ...sharedIdentities(definitions),
    ...takenMemberNames(definitions),
    ...misspeltPools(definitions, pools),
    ...imageMismatches(manifests, definitions),
    ...misspeltGrants(manifests, config),
  ];
  for (const definition of definitions.filter(({ isForKubernetes }) => !isForKubernetes)) {
    remarks.push(...memoryRemarks(definition, config, isThisHost));
    const imageFolder = images ? (vms ?? (await folderOf(definition.file))) : undefined;
    if (imageFolder !== undefined)
      for await (const found of imageRemarks(definition, imageFolder, isThisHost)) remarks.push(found);
  }
  if (isThisHost)
    for await (const found of hardwareRemarks(definitions, images ? vms : undefined)) remarks.push(found);
  const select = (isFault: boolean): FileFault[] =>
    remarks.filter((found) => found.isFault === isFault).map((found) => faultAt(found, found.message));
  return { faults: select(true), warnings: select(false) };
}
