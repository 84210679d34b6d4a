/** Reconciles a VM's children with what their builders return, and writes only what differs. */
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { ownerPoolOf } from '../../../model/pool/members.ts';
import { childLabels, label } from '../../../model/resource/metadata.ts';
import { formatSize, parseSize } from '../../../model/resource/sizes.ts';
import type { Vm } from '../../../model/vm/vm.ts';
import { patchBetween } from '../../../store/merge-patch.ts';
import type { AllChildren, WatchedClaim } from './children.ts';
import { madeByPoolAnnotation, type Claim, type VmClaims } from './claims.ts';
import { accountName, buildRole, buildRoleBinding, buildServiceAccount } from './rbac.ts';
import { managedKeysAnnotation, serviceName, type SpiceService } from './service.ts';
import { tryParseJson } from '../../../model/resource/json.ts';
import { isStoreError } from '../../../store/store.ts';

export function isOwnClaim({ claims }: AllChildren, vm: string, claim: string): boolean {
  const labels = claims.get(claim)?.metadata.labels;
  return Object.entries(childLabels(vm)).every(([key, value]) => labels?.[key] === value);
}

function checkOwner(vm: Vm, { metadata: { name, labels, annotations } }: WatchedClaim): void {
  // Names can collide: the VM "a" with the disk "b-c" and the VM "a-b" with the disk "c" ask for the same claim.
  const owner = labels[label.instance];
  if (owner !== vm.metadata.name)
    throw new Error(`The claim ${name} belongs to the VM ${owner}. Rename the disk`);
  const pool = ownerPoolOf(vm);
  if (pool && annotations[madeByPoolAnnotation] !== pool) {
    throw new Error(
      `The pool ${pool} did not make the claim ${name}. Remove it, or annotate it with ${madeByPoolAnnotation}=${pool} to give it to the pool`,
    );
  }
}

/** Deletes a pool member's claims, and returns true once all are gone. If any is not the pool's, none is deleted. */
export async function deleteClaims({ claims }: AllChildren, vm: Vm, desired: VmClaims): Promise<boolean> {
  if (!ownerPoolOf(vm)) return true;
  const all = [desired.data, ...[desired.memory ?? [], desired.disks].flat().map(({ claim }) => claim)];
  const existing = all.flatMap(({ metadata }) => claims.get(metadata.name) ?? []);
  for (const claim of existing) checkOwner(vm, claim);
  for (const claim of existing) if (!claim.metadata.deletionTimestamp) await claims.delete(claim);
  return existing.length === 0;
}

export const requestedBytes = (claim: WatchedClaim): number =>
  parseSize(claim.spec.resources.requests.storage) ?? Infinity;

/** Resolves with a message for each claim that the API server refuses to grow. The VM can run without that. */
export async function reconcileClaims({ claims }: AllChildren, vm: Vm, desired: VmClaims): Promise<string[]> {
  const ensure = async (desiredClaim: Claim, bytes: number): Promise<string[]> => {
    let claim = claims.get(desiredClaim.metadata.name) ?? (await claims.create(desiredClaim));
    checkOwner(vm, claim);
    // Once a VM that no pool owns has used a claim, no pool may wipe that claim, so the annotation is removed.
    if (!ownerPoolOf(vm) && madeByPoolAnnotation in claim.metadata.annotations)
      claim = await claims.patch(claim, { metadata: { annotations: { [madeByPoolAnnotation]: null } } });
    if (claim.status.phase !== 'Bound' || requestedBytes(claim) >= bytes) return [];
    try {
      await claims.patch(claim, { spec: { resources: { requests: { storage: formatSize(bytes) } } } });
      return [];
    } catch (error) {
      if (!isStoreError(error, 'forbidden', 'invalid')) throw error;
      const sizes = `stays at ${formatSize(requestedBytes(claim))} instead of ${formatSize(bytes)}`;
      return [`The claim ${claim.metadata.name} ${sizes}: ${error.message}.`];
    }
  };
  const disks = [{ claim: desired.data, bytes: 0 }, desired.memory ?? [], desired.disks].flat();
  return (await Promise.all(disks.map(({ claim, bytes }) => ensure(claim, bytes)))).flat();
}

export async function reconcileRbac(
  { accounts, roles, bindings }: AllChildren,
  vm: Vm,
  namespace: string,
  isPrivileged: boolean,
): Promise<void> {
  const name = accountName(vm.metadata.name);
  const role = buildRole(vm, isPrivileged);
  const [existing] = await Promise.all([
    roles.get(name) ?? roles.create(role),
    accounts.get(name) ?? accounts.create(buildServiceAccount(vm)),
  ]);
  if (!isDeepStrictEqual(existing.rules, role.rules)) await roles.patch(existing, { rules: role.rules });
  // The API server accepts a binding only once its Role exists.
  if (!bindings.get(name)) await bindings.create(buildRoleBinding(vm, namespace));
}

const keyLists = z.array(z.array(z.string()));

export async function reconcileService(
  { services }: AllChildren,
  vm: Vm,
  desired?: SpiceService,
): Promise<void> {
  const existing = services.get(serviceName(vm.metadata.name));
  if (!desired) {
    const isOurs = existing?.metadata.ownerReferences.some(({ uid }) => uid === vm.metadata.uid);
    if (existing && isOurs && !existing.metadata.deletionTimestamp) await services.delete(existing);
    return;
  }
  if (!existing) return void (await services.create(desired));

  const managed = tryParseJson(keyLists, existing.metadata.annotations[managedKeysAnnotation]) ?? [];
  const [labels, annotations] = (['labels', 'annotations'] as const).map((field, i) => {
    const current = existing.metadata[field];
    const foreign = Object.entries(current).filter(([key]) => !managed[i]?.includes(key));
    return patchBetween(current, { ...Object.fromEntries(foreign), ...desired.metadata[field] });
  });
  const [[existingPort], [port]] = [existing.spec.ports, desired.spec.ports];
  // A merge patch replaces a whole list, so the port repeats what the API server has added, such as its nodePort.
  const spec = existingPort?.port === port.port ? undefined : { ports: [{ ...existingPort, ...port }] };
  if (labels ?? annotations ?? spec)
    await services.patch(existing, { metadata: { labels, annotations }, spec });
}
