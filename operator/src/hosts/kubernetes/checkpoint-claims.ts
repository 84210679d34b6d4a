/** What a VM's claims say about its image and its restore points. */
import { keptPoints } from '../../model/checkpoint/restore-points.ts';
import { findCondition, type ConditionUpdate } from '../../model/resource/conditions.ts';
import { hardDisks } from '../../model/vm/machine.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { AllChildren } from './children/children.ts';
import { originAnnotation, type VmClaims } from './children/claims.ts';

export async function markOrigin({ claims }: AllChildren, vm: Vm, { disks }: VmClaims): Promise<void> {
  const { image, version } = vm.status.diskOrigin ?? {};
  if (!image) return;
  const annotations = { [originAnnotation]: `${image} ${version}` };
  for (const [i, disk] of hardDisks(vm.spec.vm).entries()) {
    const claim = disk.image && claims.get(disks[i]?.claim.metadata.name ?? '');
    if (claim && claim.metadata.annotations[originAnnotation] !== annotations[originAnnotation])
      await claims.patch(claim, { metadata: { annotations } });
  }
}

export function versionsUnderClaims({ claims }: AllChildren, image: string): number[] {
  return claims.all().flatMap(({ metadata }) => {
    const [name, version] = metadata.annotations[originAnnotation]?.split(' ') ?? [];
    return name === image && !metadata.deletionTimestamp ? Number(version) : [];
  });
}

/** The condition `RestorePointsPossible`, which is absent until first false. */
export function restorePointConditions(vm: Vm, { disks }: VmClaims): ConditionUpdate[] {
  const type = 'RestorePointsPossible';
  const block = keptPoints(vm) > 0 && disks.find(({ isBlock }) => isBlock);
  if (!block) return findCondition(vm, type) ? [{ type, isTrue: true, reason: type }] : [];
  const message = `The claim ${block.claim.metadata.name} is a block volume, and restore points need volumeMode: Filesystem for every disk.`;
  return [{ type, isTrue: false, reason: 'BlockVolume', message }];
}
