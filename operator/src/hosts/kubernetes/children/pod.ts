import type { V1EnvVar, V1LocalObjectReference, V1Pod, V1VolumeMount } from '@kubernetes/client-node';
import type { Config } from '../../../config/config.ts';
import { runsGuest, type StartOrder } from '../../../model/checkpoint/start-order.ts';
import { apiGroup, childLabels, label, ownedBy } from '../../../model/resource/metadata.ts';
import { fingerprint } from '../../../model/vm/needs-restart.ts';
import type { VmSpec } from '../../../model/vm/vm-spec.ts';
import type { Vm } from '../../../model/vm/vm.ts';
import { backupHooks } from './backup-hooks.ts';
import type { Named } from './children.ts';
import type { VmClaims } from './claims.ts';
import {
  parentsInRepository,
  podEnvironment,
  podMemoryFolder,
  podPaths,
  versionsInRepository,
} from './pod-layout.ts';
import { podPlacement } from './pod-placement.ts';
import { jobResources, podResources } from './pod-resources.ts';
import { privilegedSecurity, runnerModeLabel, runnerModeOf, unprivilegedSecurity } from './pod-security.ts';
import { accountName } from './rbac.ts';

/** Holds the fingerprint of the spec that the pod started with. Pods that VM-Operator started lack it. */
export const startedWithAnnotation = `${apiGroup}/started-with`;
export const orderAnnotation = `${apiGroup}/order`;
export const imageRepositoryClaim = 'vmop-image-repository';

/** What runners take over from the pod that the portal runs in. */
export interface PortalPod {
  image: string;
  pullPolicy?: string | undefined;
  pullSecrets?: V1LocalObjectReference[] | undefined;
  fsGroup?: number | undefined;
}

export interface PodInputs {
  claims: VmClaims;
  /** By disk name, the bytes of each claim that is smaller than the spec asks for. */
  diskLimits: Record<string, number>;
  hasImageRepository: boolean;
  /** Undefined if the portal runs outside the namespace. */
  portal: PortalPod | undefined;
  portalPublicKey: string;
  config: Config;
  order?: StartOrder;
  /** The spec at present. It differs from the given VM's for a guest that is resumed. */
  presentSpec?: VmSpec;
}

/** For saving a guest's memory. If that fails, the guest still has its whole time to shut down. */
const suspendSeconds = 600;

function imageOf(
  { image = {} }: VmSpec,
  { portal, config }: PodInputs,
): { image: string; imagePullPolicy?: string } {
  const { source, repository, path, version, pullPolicy } = image;
  const composed = path && `${[repository, path].filter(Boolean).join('/')}${version ? `:${version}` : ''}`;
  const own = source ?? composed;
  // VMs that were created under VM-Operator name its runner's image by default, so that name counts as no choice.
  if (own && !own.includes('org.jdrupes.vmoperator.runner.'))
    return { image: own, imagePullPolicy: pullPolicy };
  const shared = config.runnerImage ?? portal?.image;
  if (shared) return { image: shared, imagePullPolicy: portal?.pullPolicy };
  throw new Error(
    'Hotdesk runs in no pod of this namespace, so it does not know its image. Set runnerImage in the configuration',
  );
}

function environmentOf(
  name: string,
  { config, portalPublicKey, diskLimits, order = {} }: PodInputs,
): V1EnvVar[] {
  return [
    { name: podEnvironment.vm, value: name },
    { name: podEnvironment.node, valueFrom: { fieldRef: { fieldPath: 'spec.nodeName' } } },
    { name: podEnvironment.addresses, valueFrom: { fieldRef: { fieldPath: 'status.podIPs' } } },
    { name: podEnvironment.ipVersion, value: config.console.preferredIpVersion },
    // By default V8 reserves tens of megabytes for short-lived objects, which a runner does not need.
    { name: 'NODE_OPTIONS', value: '--max-semi-space-size=1 --v8-pool-size=1' },
    { name: podEnvironment.tls, value: String(config.console.tls) },
    { name: podEnvironment.portalKey, value: portalPublicKey },
    { name: podEnvironment.diskLimits, value: JSON.stringify(diskLimits) },
    { name: podEnvironment.order, value: JSON.stringify(order) },
  ];
}

function volumesOf({ claims, hasImageRepository, order }: PodInputs, isPrivileged: boolean) {
  const mount = { isBlock: false, readOnly: false };
  const claim = (name: string, path: string, claimName: string, { isBlock, readOnly } = mount) => {
    return { volume: { name, persistentVolumeClaim: { claimName, readOnly } }, path, isBlock, readOnly };
  };
  const images = claim('images', podPaths.imageFolder, imageRepositoryClaim, { ...mount, readOnly: true });
  images.volume.persistentVolumeClaim.readOnly = !writableFolderOf(order);
  const scratch = { volume: { name: 'run', emptyDir: {} }, path: '/run', ...mount };
  return [
    claim('runner-data', podPaths.dataFolder, claims.data.metadata.name),
    ...(claims.memory ? [claim('saved-memory', podMemoryFolder, claims.memory.claim.metadata.name)] : []),
    ...(hasImageRepository ? [images] : []),
    ...claims.disks.map(({ disk, isBlock, claim: { metadata } }, i) =>
      claim(`disk-${i}`, podPaths.diskPath(disk), metadata.name, { ...mount, isBlock }),
    ),
    // An unprivileged runner cannot write to its root file system, where the run folder would be.
    ...(isPrivileged ? [] : [scratch]),
  ];
}

/** The job of an image or a pool can write to that one's folder, and to no other part of the repository. */
export function writableFolderOf({ job }: StartOrder = {}): string | undefined {
  if (job?.kind === 'image') return `${versionsInRepository}/${job.image}`;
  return job?.kind === 'parent' ? `${parentsInRepository}/${job.pool}` : undefined;
}

function writableMounts(order: StartOrder): V1VolumeMount[] {
  const subPath = writableFolderOf(order);
  return subPath ? [{ name: 'images', subPath, mountPath: `${podPaths.imageFolder}/${subPath}` }] : [];
}

export function buildPod({ metadata, spec }: Vm, inputs: PodInputs): Named<V1Pod> {
  const { config, portal, order = {} } = inputs;
  const { job } = order;
  const { port } = spec.vm.display.spice;
  const mode = runnerModeOf(spec, config);
  const isPrivileged = mode === 'privileged';
  const security = isPrivileged ? privilegedSecurity : unprivilegedSecurity(config, portal?.fsGroup);
  const volumes = volumesOf(inputs, isPrivileged);
  const ownLabels = {
    ...childLabels(metadata.name),
    [label.component]: 'vm-runner',
    [runnerModeLabel]: mode,
  };
  return {
    metadata: {
      name: metadata.name,
      labels: { ...spec.podLabels, ...ownLabels },
      annotations: {
        ...(!job && backupHooks),
        ...spec.podAnnotations,
        [startedWithAnnotation]: JSON.stringify(fingerprint(inputs.presentSpec ?? spec)),
        [orderAnnotation]: JSON.stringify(order),
      },
      ownerReferences: ownedBy('VirtualMachine', metadata),
    },
    spec: {
      serviceAccountName: accountName(metadata.name),
      // The VM controller replaces a pod that has ended, so that each start uses the current spec.
      restartPolicy: 'Never',
      terminationGracePeriodSeconds: job
        ? 30
        : spec.vm.powerdownTimeout + 5 + (inputs.claims.memory ? suspendSeconds : 0),
      enableServiceLinks: false,
      ...podPlacement(spec),
      ...security.pod,
      imagePullSecrets: portal?.pullSecrets,
      containers: [
        {
          name: 'runner',
          ...imageOf(spec, inputs),
          args: ['runner'],
          env: environmentOf(metadata.name, inputs),
          // The runner picks an automatic port on its node, so the scheduler has no port to keep apart.
          ports:
            port === 'auto' || job
              ? []
              : [{ name: 'spice', containerPort: port, ...(isPrivileged && { hostPort: port }) }],
          resources: runsGuest(order)
            ? podResources(spec, config, isPrivileged ? undefined : config.runnerKvmResource)
            : jobResources(spec),
          ...security.container,
          terminationMessagePolicy: 'FallbackToLogsOnError',
          volumeMounts: volumes
            .filter(({ isBlock }) => !isBlock)
            .map(({ volume, path, readOnly }): V1VolumeMount => ({
              name: volume.name,
              mountPath: path,
              readOnly,
            }))
            .concat(writableMounts(order)),
          volumeDevices: volumes
            .filter(({ isBlock }) => isBlock)
            .map(({ volume, path }) => ({ name: volume.name, devicePath: path })),
        },
      ],
      volumes: volumes.map(({ volume }) => volume),
    },
  };
}
