import { parseSize, ramBytes } from '../resource/sizes.ts';
import type { ClaimTemplate, Machine } from './vm-spec.ts';

export function maximumCpus({ maximumCpus, cpuTopology, currentCpus }: Machine): number {
  if (!cpuTopology) return maximumCpus ?? currentCpus ?? 1;
  const { sockets, diesPerSocket, coresPerDie, threadsPerCore } = cpuTopology;
  return (sockets || 1) * (diesPerSocket || 1) * (coresPerDie || 1) * (threadsPerCore || 1);
}

export const currentCpus = (machine: Machine): number => machine.currentCpus ?? maximumCpus(machine);
export const maximumRam = (machine: Machine): number => ramBytes(machine.maximumRam);
export const currentRam = (machine: Machine): number => ramBytes(machine.currentRam ?? machine.maximumRam);

/** EFI variables suit only a firmware of their own kind. Without its keys, Secure Boot would silently be off. */
export const firmwareKind = (firmware: string): string => firmware.replace('-4m', '');

export type Bus = 'virtio' | 'sata';

/** Windows' installer has no driver for any virtio device. */
export const defaultBus = ({ guestOs }: Machine): Bus => (guestOs === 'windows' ? 'sata' : 'virtio');

export function displayAdapter({ guestOs, display }: Machine): 'virtio' | 'qxl' | 'vga' {
  return display.adapter ?? (guestOs === 'windows' ? 'qxl' : 'virtio');
}

export interface HardDisk {
  name: string;
  /** The disk's index in `spec.vm.disks`, which also counts CD drives. */
  position: number;
  bytes: number | undefined;
  template: ClaimTemplate;
  baseImage: string | undefined;
  /** The name of a VmImage. */
  image: string | undefined;
  /** Whether the claim is filled from another volume, which only Kubernetes can do. */
  hasSource: boolean;
  bus: Bus;
  bootindex: number | undefined;
}

export function hardDisks(machine: Machine): HardDisk[] {
  return machine.disks
    .flatMap(
      (
        { volumeClaimTemplate: template, baseImage, image, bus = defaultBus(machine), bootindex },
        position,
      ) => (template ? [{ template, baseImage, image, bus, bootindex, position }] : []),
    )
    .map((disk, i) => ({
      ...disk,
      name: disk.template.metadata?.name ? `${disk.template.metadata.name}-disk` : `disk-${i}`,
      hasSource: !!(disk.template.spec.dataSource ?? disk.template.spec.dataSourceRef),
      bytes: parseSize(disk.template.spec.resources?.requests?.storage ?? ''),
    }));
}

/** The VmImage that the disks name. Validation allows only one. */
export const imageNameOf = ({ disks }: Machine): string | undefined =>
  disks.find(({ image }) => image)?.image;

export interface CdDrive {
  position: number;
  image: string;
  bootindex: number | undefined;
}

export function cdDrives({ disks }: Machine): CdDrive[] {
  return disks.flatMap(({ cdrom, bootindex }, position) =>
    cdrom ? [{ ...cdrom, bootindex, position }] : [],
  );
}
