import type { V1PersistentVolumeClaim } from '@kubernetes/client-node';
import { poolOfParentVm } from '../../../model/pool/instant-start.ts';
import { ownerPoolOf } from '../../../model/pool/members.ts';
import { apiGroup, childLabels } from '../../../model/resource/metadata.ts';
import { formatSize, MiB, parseSize } from '../../../model/resource/sizes.ts';
import { hardDisks, maximumRam } from '../../../model/vm/machine.ts';
import type { Vm } from '../../../model/vm/vm.ts';
import type { Named } from './children.ts';
import type { Config } from '../../../config/config.ts';

/** A pool uses and wipes only claims that carry its name in this annotation. */
export const madeByPoolAnnotation = `${apiGroup}/made-by-pool`;

/** Names the image and the version on which a claim's disk stands. It keeps that version after the VM has gone. */
export const originAnnotation = `${apiGroup}/image-version`;

export type Claim = Named<V1PersistentVolumeClaim>;

export interface VmClaims {
  /** Holds the runner's data folder. */
  data: Claim;
  /** Holds the memory of a suspended guest. Only a VM that may be suspended, or is, has one. */
  memory?: { bytes: number; claim: Claim } | undefined;
  disks: { disk: string; bytes: number; isBlock: boolean; claim: Claim }[];
}

export const memoryClaimName = (vm: string): string => `${vm}-saved-memory`;

/** Besides the guest's RAM, there are its devices, the stream's headers and the file system's own needs. */
const memoryClaimBytes = ({ spec }: Vm): number => (Math.ceil((1.1 * maximumRam(spec.vm)) / MiB) + 256) * MiB;

/** A claim has no owner reference, so that it outlives its VM. A template cannot mark it as a pool's. */
function buildClaim(vm: Vm, name: string, { metadata, spec }: V1PersistentVolumeClaim): Claim {
  const pool = ownerPoolOf(vm);
  const annotations = { ...metadata?.annotations };
  if (pool === undefined) delete annotations[madeByPoolAnnotation];
  else annotations[madeByPoolAnnotation] = pool;
  const labels = { ...metadata?.labels, ...childLabels(vm.metadata.name) };
  return { metadata: { name, labels, annotations }, spec };
}

/** `isOwn` tells whether a claim exists with the VM's labels. Such a claim wins if it has VM-Operator's older name. */
export function buildClaims(
  vm: Vm,
  { runnerDataStorageClass: storageClassName, runnerDataSize }: Config,
  isOwn: (claim: string) => boolean,
  modeOf: (claim: string) => string | undefined = () => undefined,
): VmClaims {
  const { name } = vm.metadata;
  const nameOf = (volume: string): string => [`${volume}-${name}-0`].find(isOwn) ?? `${name}-${volume}`;
  const runnerClaim = (claim: string, bytes: number): Claim => {
    const resources = { requests: { storage: formatSize(bytes) } };
    return buildClaim(vm, claim, { spec: { accessModes: ['ReadWriteOnce'], storageClassName, resources } });
  };
  const memoryBytes = vm.spec.suspend || isOwn(memoryClaimName(name)) ? memoryClaimBytes(vm) : 0;
  // A parent's disks are in its checkpoint.
  const disks = poolOfParentVm(vm) ? [] : hardDisks(vm.spec.vm);
  return {
    data: runnerClaim(nameOf('runner-data'), parseSize(runnerDataSize) ?? 0),
    memory: memoryBytes
      ? { bytes: memoryBytes, claim: runnerClaim(memoryClaimName(name), memoryBytes) }
      : undefined,
    disks: disks.map(({ name: disk, bytes = 0, image, template: { metadata, spec } }) => {
      const resources = { ...spec.resources, requests: { storage: formatSize(bytes) } };
      // An overlay is a file. A claim that exists keeps its mode, whether the spec has gained an image or lost it.
      const volumeMode = modeOf(nameOf(disk)) ?? (image ? 'Filesystem' : spec.volumeMode);
      const claim = buildClaim(vm, nameOf(disk), { metadata, spec: { ...spec, volumeMode, resources } });
      return { disk, bytes, isBlock: volumeMode === 'Block', claim };
    }),
  };
}
