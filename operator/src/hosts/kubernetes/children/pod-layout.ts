import type { RunnerEnvironment } from '../../../runner/context/environment.ts';

const imageFolder = '/var/local/vmop-image-repository';

/** The folder in the image repository that holds the versions of VmImages. */
export const versionsInRepository = 'hotdesk-images';

/** The folder in the image repository that holds the pools' parents for instant start. */
export const parentsInRepository = 'hotdesk-parents';

/** The paths in a VM's pod. The pod's builder and the runner inside the pod both use them. */
export const podPaths = {
  dataFolder: '/var/local/vm-data',
  imageFolder,
  versionsFolder: `${imageFolder}/${versionsInRepository}`,
  parentsFolder: `${imageFolder}/${parentsInRepository}`,
  runFolder: '/run/hotdesk',
  diskPath: (disk: string): string => `/dev/${disk}`,
} satisfies Partial<RunnerEnvironment>;

/** Where the claim for a suspended guest's memory is mounted, if the VM has one. */
export const podMemoryFolder = '/var/local/vm-memory';

/** The names of the environment variables through which the pod's builder configures the runner. */
export const podEnvironment = {
  vm: 'HOTDESK_VM',
  node: 'HOTDESK_NODE',
  tls: 'HOTDESK_SPICE_TLS',
  addresses: 'HOTDESK_POD_IPS',
  ipVersion: 'HOTDESK_PREFERRED_IP_VERSION',
  /** JSON: the bytes of each disk whose claim is smaller than the spec asks for. */
  diskLimits: 'HOTDESK_DISK_LIMITS',
  /** JSON: the `StartOrder`. */
  order: 'HOTDESK_ORDER',
  portalKey: 'HOTDESK_PORTAL_PUBLIC_KEY',
} as const;
