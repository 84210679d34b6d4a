/** What a VM's claims say about its image, its restore points and instant start. */
import { keptPoints } from '../../model/checkpoint/restore-points.ts';
import { runsGuest, type StartOrder } from '../../model/checkpoint/start-order.ts';
import { findCondition, type ConditionUpdate } from '../../model/resource/conditions.ts';
import { hardDisks } from '../../model/vm/machine.ts';
import type { Vm } from '../../model/vm/vm.ts';
import type { AllChildren } from './children/children.ts';
import { originAnnotation, type VmClaims } from './children/claims.ts';
import { imageRepositoryClaim, writableFolderOf } from './children/pod.ts';

export function requireClaimsForJob({ spec }: Vm, order: StartOrder, hasImageRepository: boolean): void {
  const isForPool = order.job?.kind === 'parent';
  if (writableFolderOf(order) && !hasImageRepository)
    throw new Error(
      `${isForPool ? 'Parents' : 'Versions'} are kept in the claim ${imageRepositoryClaim}. Create it first.`,
    );
  const block = hardDisks(spec.vm).find(
    ({ image, template }) => !image && template.spec.volumeMode === 'Block',
  );
  if (isForPool && runsGuest(order) && block)
    throw new Error(`A clone's disks are files. Give the disk ${block.name} volumeMode: Filesystem.`);
}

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
