/** Detects changes to a VM's spec that take effect only at the next start. */
import { digestOf } from '../resource/digest.ts';
import { maximumCpus } from './machine.ts';
import type { VmSpec } from './vm-spec.ts';

/** By path, a digest of each field that is fixed when QEMU starts. Not the values, as cloud-init's may be secret. */
export type Fingerprint = Record<string, string>;

export function fingerprint(spec: VmSpec): Fingerprint {
  const { image, resources, nodeName, nodeSelector, affinity, cloudInit } = spec;
  const { tolerations, priorityClassName, podLabels, podAnnotations } = spec;
  const placement = { nodeName, nodeSelector, affinity, tolerations, priorityClassName };
  const { state, currentCpus, currentRam, powerdownTimeout, disks, display, ...machine } = spec.vm;
  const { port, streamingVideo, usbRedirects } = display.spice;
  const drives = disks.map(({ bootindex, bus, cdrom, volumeClaimTemplate: claim }) => [
    bootindex,
    cdrom ? 'cdrom' : [claim?.metadata?.name, claim?.spec.resources?.requests?.storage],
    ...(bus ? [bus] : []),
  ]);
  const groups = {
    spec: { image, resources, ...placement, podLabels, podAnnotations, cloudInit },
    'spec.vm': { ...machine, maximumCpus: maximumCpus(spec.vm), disks: drives },
    'spec.vm.display': {
      outputs: display.outputs,
      adapter: display.adapter,
      // Writing a default out changes nothing.
      clipboard: display.clipboard === 'both' ? undefined : display.clipboard,
      fileTransfer: display.fileTransfer ? undefined : display.fileTransfer,
    },
    'spec.vm.display.spice': { port, streamingVideo, usbRedirects },
  };
  const digests = Object.entries(groups).flatMap(([prefix, fields]) =>
    Object.entries<unknown>(fields).flatMap(([key, value]): [string, string][] =>
      value === undefined ? [] : [[`${prefix}.${key}`, digestOf(value, 8)]],
    ),
  );
  return Object.fromEntries(digests);
}

export function changedSince(startedWith: Fingerprint, spec: VmSpec): string[] {
  const current = fingerprint(spec);
  return Object.keys({ ...startedWith, ...current }).filter((path) => startedWith[path] !== current[path]);
}
