import type { Bus } from '../../model/vm/machine.ts';
import type { Properties } from './options.ts';

/** The OVMF files, which the guest sees as two flash devices. */
export interface Flash {
  code: string;
  codeFormat: 'raw' | 'qcow2';
  variables: string;
  secure: boolean;
}

/** What makes a VM the same machine at each start. */
export interface Identity {
  machineType: string;
  uuid: string;
  /** By default a Linux guest has one. */
  lacksIommu?: boolean | undefined;
  /** A parent and its clones have other devices than a guest that boots. */
  isClone?: boolean | undefined;
  /** One MAC address for each network card. With none, the choice is left to QEMU. */
  macs: (string | null | undefined)[];
}

/** What the command line needs besides the spec: the files and settings that were resolved for one start. */
export interface Launch extends Identity {
  name: string;
  kvm: boolean;
  /** Tells the guest that it is an image's master. */
  isMaster?: boolean | undefined;
  /** Has the BIOS write its messages to a file. */
  logsFirmware?: boolean;
  /** Has QEMU wait for a saved guest, which had these CPUs besides its first. */
  incoming?: { furtherCpus: Properties[]; diskQueues: number | undefined } | undefined;
  /** The file that is the guest's RAM. A parent writes to it, and a clone only to private copies of its pages. */
  ram?: { file: string; isParent: boolean } | undefined;
  flash: Flash | undefined;
  cloudInitDisk: string | undefined;
  /** Where SPICE listens. Undefined means every address. */
  listenAddress: string | undefined;
  spicePort: number;
  /** Whether QEMU inherits its tap devices, in order from `firstTapDescriptor`. If not, it runs the bridge helper. */
  inheritsTaps: boolean;
  hasPassword: boolean;
  tls: boolean;
  disks: {
    path: string;
    format: 'raw' | 'qcow2';
    isDevice: boolean;
    bus: Bus;
    bootindex: number | undefined;
  }[];
  cds: { source: string | undefined; bootindex: number | undefined }[];
}

/** For a parent or a clone. Like any guest that is to be loaded, it gets no IOMMU. */
export function cloneSettings(
  file: string,
  isParent: boolean,
): Pick<Launch, 'isClone' | 'lacksIommu' | 'ram'> {
  return { isClone: true, lacksIommu: true, ram: { file, isParent } };
}
