/** Which version a VM's disks stand on, and what an image's status becomes as its jobs end. */
import { parseTime } from '../resource/conditions.ts';
import { hardDisks, imageNameOf } from '../vm/machine.ts';
import type { VmFacts } from '../vm/vm-facts.ts';
import type { Vm, VmStatus } from '../vm/vm.ts';
import type { Image } from './image.ts';

/** A failed attempt to tidy up is repeated after this long. */
const tidyRetryMs = 10 * 60_000;

/** The version of the image in its spec on which the VM's disks stand. Undefined before they are made. */
export function imageVersionOf({ spec, status: { diskOrigin } }: Vm): number | undefined {
  return diskOrigin?.image === imageNameOf(spec.vm) ? diskOrigin?.version : undefined;
}

/** Whether the VM has disks, and these are not of its image's current version. */
export function isBehind({ vm, image }: VmFacts): boolean {
  const current = image?.status.current;
  return current !== undefined && !!vm.status.diskOrigin && imageVersionOf(vm) !== current;
}

/** Why the VM cannot have its disks made yet. */
export function missingVersion({ vm, image }: VmFacts): string | undefined {
  const name = imageNameOf(vm.spec.vm);
  if (!name || vm.status.diskOrigin || image?.status.current !== undefined) return undefined;
  if (image && !image.status.surveyed)
    return `The versions of ${name} are unknown until its master is there and stopped.`;
  return image ? `The image ${name} has no version yet. Publish one.` : `There is no VmImage ${name}.`;
}

/** Why nothing can be published from this VM, whether it runs or not. */
export function masterFault(
  { spec: { masterVm } }: Image,
  master: Pick<Vm, 'spec'> | undefined,
): string | undefined {
  if (!master) return `There is no VM ${masterVm}.`;
  if (master.spec.pools.length > 0) return `${masterVm} is in a pool, and may hold other people's files.`;
  return hardDisks(master.spec.vm).length === 0 ? `${masterVm} has no hard disk.` : undefined;
}

type ImageStatus = Image['status'];

export function withOutcome(
  { job, failure: earlier, ...status }: ImageStatus,
  { versions: found, published, failure }: NonNullable<VmStatus['imageJob']>,
  now: number,
): ImageStatus {
  const publication = job?.publication;
  const at = new Date(now).toISOString();
  const kept = !publication && earlier?.publication ? earlier : undefined;
  const ended = { ...status, failure: failure ? { ...failure, at, publication } : kept };
  if (!found) return ended;
  const versions = found.filter(({ version }) => !status.discarded.includes(version));
  const numbers = versions.map(({ version }) => version);
  return {
    ...ended,
    surveyed: true,
    versions,
    current: published ?? numbers.find((number) => number === status.current) ?? numbers.at(-1),
    lastVersion: Math.max(status.lastVersion, ...numbers),
    discarded: status.discarded.filter((number) => found.some(({ version }) => version === number)),
  };
}

/** The versions that `keep` has no room for. Each goes once no disk stands on it. */
export function surplusVersions({ keep }: Image['spec'], { versions, current }: ImageStatus): number[] {
  return versions.slice(0, -keep).flatMap(({ version }) => (version === current ? [] : version));
}

export function withoutVersions(status: ImageStatus, numbers: number[]): ImageStatus {
  const versions = status.versions.filter(({ version }) => !numbers.includes(version));
  return { ...status, versions, discarded: [...status.discarded, ...numbers] };
}

/** From when on a job is needed to delete discarded versions, or to look for existing ones. Infinity if none is. */
export function tidyDueAt({ job, surveyed, discarded, failure }: ImageStatus): number {
  if (job || (surveyed && discarded.length === 0)) return Infinity;
  return failure && (!failure.publication || !surveyed) ? parseTime(failure.at) + tidyRetryMs : 0;
}
