import type { V1PersistentVolumeClaim } from '@kubernetes/client-node';
import { ownerPoolOf } from '../../../model/pool/members.ts';
import { apiGroup, childLabels } from '../../../model/resource/metadata.ts';
import { formatSize, parseSize } from '../../../model/resource/sizes.ts';
import { hardDisks } from '../../../model/vm/machine.ts';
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
  disks: { disk: string; bytes: number; isBlock: boolean; claim: Claim }[];
}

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
  return {
    data: buildClaim(vm, nameOf('runner-data'), {
      spec: {
        accessModes: ['ReadWriteOnce'],
        storageClassName,
        resources: { requests: { storage: formatSize(parseSize(runnerDataSize) ?? 0) } },
      },
    }),
    disks: hardDisks(vm.spec.vm).map(({ name: disk, bytes = 0, image, template: { metadata, spec } }) => {
      const resources = { ...spec.resources, requests: { storage: formatSize(bytes) } };
      // An overlay is a file. A claim that exists keeps its mode, whether the spec has gained an image or lost it.
      const volumeMode = modeOf(nameOf(disk)) ?? (image ? 'Filesystem' : spec.volumeMode);
      const claim = buildClaim(vm, nameOf(disk), { metadata, spec: { ...spec, volumeMode, resources } });
      return { disk, bytes, isBlock: volumeMode === 'Block', claim };
    }),
  };
}
