/** The lab has no provisioner, so a test provides the volume for each claim. */
import { chmodSync, chownSync, copyFileSync, mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { guestImage } from '../../support/manifests.ts';
import { clusterFile, must, nodes, run } from './cluster.ts';
import type { Namespace } from './namespace.ts';
import { pidsMatching } from './vms.ts';

function createVolume({ name: namespace }: Namespace, name: string, spec: object) {
  return must('POST', '/api/v1/persistentvolumes', {
    metadata: { name: `${namespace}-${name}` },
    spec: {
      claimRef: { namespace, name },
      storageClassName: 'lab',
      accessModes: ['ReadWriteOnce', 'ReadOnlyMany'],
      ...spec,
    },
  });
}

const onNodes = (values: string[]) => ({
  required: {
    nodeSelectorTerms: [{ matchExpressions: [{ key: 'kubernetes.io/hostname', operator: 'In', values }] }],
  },
});

/**
 * Creates a volume for the claim that both nodes can mount, as they could a network file system, and resolves with its
 * folder. It is `local` because the kubelet does not apply a pod's fsGroup to a hostPath.
 */
export async function folderVolume(namespace: Namespace, claim: string, storage = '10Gi', spec: object = {}) {
  const path = clusterFile('volumes', namespace.name, claim);
  mkdirSync(path, { recursive: true });
  await createVolume(namespace, claim, {
    capacity: { storage },
    local: { path },
    nodeAffinity: onNodes(nodes),
    ...spec,
  });
  return path;
}

/** Like `folderVolume`, but on node1 alone, and with a file system of its own that has only this much room. */
export async function smallVolume(namespace: Namespace, claim: string, mebibytes: number) {
  const path = await folderVolume(namespace, claim, '10Gi', { nodeAffinity: onNodes(['node1']) });
  const [kubelet] = pidsMatching(/--root-dir\0[^\0]*\/node1\/kubelet\0/);
  const mount = ['mount', '-t', 'tmpfs', '-o', `size=${mebibytes}m`, 'small', path];
  await run('nsenter', ['--mount', '--pid', '--target', kubelet, ...mount]);
  return `/proc/${kubelet}/root${path}`;
}

/** Gives each new claim a new folder, as a provisioner would, until the returned function is called. */
export function provisionFolders(namespace: Namespace) {
  const served = new Set<string>();
  const timer = setInterval(async () => {
    for (const { metadata, spec } of await namespace.list('persistentvolumeclaims')) {
      if (spec.volumeName || served.has(metadata.uid)) continue;
      served.add(metadata.uid);
      const claimRef = { namespace: namespace.name, name: metadata.name, uid: metadata.uid };
      await folderVolume(namespace, metadata.uid, spec.resources.requests.storage, { claimRef });
    }
  }, 500);
  return () => clearInterval(timer);
}

/** Creates a loop device for the claim, and resolves with its backing file. with-cluster detaches it at the end. */
export async function blockVolume(namespace: Namespace, claim: string, mebibytes = 16, node = 'node1') {
  const file = clusterFile(`${namespace.name}-${claim}.img`);
  writeFileSync(file, '');
  truncateSync(file, mebibytes * 2 ** 20);
  const loop = (await run('losetup', ['--find', '--show', file])).trim();
  // The volume gets a device file of its own, with the mode and the group that udev gives to disks.
  const path = `${file}.device`;
  await run('cp', ['--archive', loop, path]);
  chmodSync(path, 0o660);
  chownSync(path, 0, 6);
  await createVolume(namespace, claim, {
    capacity: { storage: `${mebibytes}Mi` },
    volumeMode: 'Block',
    local: { path },
    nodeAffinity: onNodes([node]),
  });
  return file;
}

export function createClaim(namespace: Namespace, metadata: object, spec: object = {}) {
  return namespace.create('persistentvolumeclaims', {
    metadata,
    spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '16Mi' } }, ...spec },
  });
}

/** Makes the shared claim for CD images, with the demo guest as `guest.iso` unless other files are given. */
export async function imageRepository(
  namespace: Namespace,
  files: Record<string, string> = { 'guest.iso': guestImage() },
) {
  const folder = await folderVolume(namespace, 'vmop-image-repository');
  for (const [name, source] of Object.entries(files)) copyFileSync(source, join(folder, name));
  await createClaim(namespace, { name: 'vmop-image-repository' });
}

/** Creates a storage class without a provisioner. Its name is the namespace's. */
export async function storageClass({ name }: Namespace, fields: object = {}) {
  const provisioner = 'kubernetes.io/no-provisioner';
  await must('POST', '/apis/storage.k8s.io/v1/storageclasses', {
    metadata: { name },
    provisioner,
    ...fields,
  });
  return name;
}

/** A VM's disk `system`, as a file on a claim. */
export const fileDisk = (storage: string, spec: object = {}) => ({
  volumeClaimTemplate: {
    metadata: { name: 'system' },
    spec: { volumeMode: 'Filesystem', resources: { requests: { storage } }, ...spec },
  },
});
