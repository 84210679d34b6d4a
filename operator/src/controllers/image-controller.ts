import { randomUUID } from 'node:crypto';
import type { Host } from '../hosts/host.ts';
import {
  masterFault,
  surplusVersions,
  tidyDueAt,
  withOutcome,
  withoutVersions,
} from '../model/checkpoint/image-rules.ts';
import type { Image } from '../model/checkpoint/image.ts';
import { withConditions } from '../model/resource/conditions.ts';
import { describeFaults } from '../model/resource/metadata.ts';
import { validateResource } from '../model/resource/validation.ts';
import { patchBetween } from '../store/merge-patch.ts';
import { imagesOf, type Resources } from '../store/resources.ts';
import { writeStatus } from '../store/write-status.ts';
import { WorkQueue, type LeaderContext } from './work-queue.ts';

/** The disks of a deleted VM can be removed by hand, which causes no event. */
const recheckMs = 10 * 60_000;

/** Records what an image's jobs have done, and discards its surplus versions. The VM controller runs the jobs. */
export function keepImages(resources: Resources, host: Host, leader: LeaderContext): WorkQueue {
  const { images, vms } = resources;

  /** Counts the disks that exist, and those that a runner is about to make. */
  async function versionsInUse(image: string): Promise<(number | undefined)[]> {
    const known = (): (number | undefined)[] =>
      resources.vmsOfImage(image).map(({ metadata, status: { diskOrigin } }) => {
        if (diskOrigin) return diskOrigin.image === image ? diskOrigin.version : undefined;
        return host.instance(metadata.name)?.order?.image?.version;
      });
    return [...known(), ...(await host.versionsUnderDisks(image)), ...known()];
  }

  function logOutcome({ metadata: { name }, status }: Image, before: Image['status']): void {
    if (status.failure && status.failure.at !== before.failure?.at)
      leader.log.warn({ image: name }, `The image ${name} is unchanged: ${status.failure.message}`);
    if (status.current !== before.current)
      leader.log.info({ image: name }, `Version ${status.current} of ${name} is current`);
  }

  async function reconcile(name: string): Promise<number | undefined> {
    const image = images.get(name);
    if (!image) return undefined;
    const master = vms.get(image.spec.masterVm);
    const report = master?.status.imageJob;
    const faults = describeFaults(validateResource('image', image));
    const message = faults || masterFault(image, master);
    let { status } = image;
    if (report?.step === 'done' && report.id === status.job?.id)
      status = withOutcome(status, report, Date.now());
    else if (!master && status.job?.publication)
      status = withOutcome(status, { id: '', step: 'done', failure: { message: message ?? '' } }, Date.now());

    const surplus = faults ? [] : surplusVersions(image.spec, status);
    const inUse = surplus.length > 0 ? await versionsInUse(name) : [];
    status = withoutVersions(
      status,
      surplus.filter((version) => !inUse.includes(version)),
    );
    if (tidyDueAt(status) <= Date.now()) status = { ...status, job: { id: randomUUID() } };

    const reason = faults ? 'InvalidSpec' : message ? 'BadMaster' : 'Reconciled';
    const conditions = withConditions(
      status.conditions,
      [{ type: 'Reconciled', isTrue: !message, reason, message }],
      Date.now(),
    );
    const patch = patchBetween(image.status, {
      ...status,
      conditions,
      observedGeneration: image.metadata.generation,
    });
    if (patch) logOutcome(await images.patchStatus(image, { status: patch }), image.status);

    const isAwaited = resources
      .imagesOfMaster(image.spec.masterVm)
      .some((each) => each.status.job?.id === report?.id);
    if (master && report && !isAwaited) await writeStatus(vms, master, { imageJob: null });
    return Math.min(tidyDueAt(status), inUse.length > 0 ? Date.now() + recheckMs : Infinity);
  }

  const queue = new WorkQueue(reconcile, leader);
  for (const { metadata } of images.all()) queue.add(metadata.name);
  return queue.fedBy(
    images.onChange(({ name }) => queue.add(name)),
    vms.onChange(({ name, before, after }) => {
      for (const { metadata } of resources.imagesOfMaster(name)) queue.add(metadata.name);
      if (before && before.status.diskOrigin?.version !== after?.status.diskOrigin?.version)
        imagesOf(before).forEach(queue.add);
    }),
  );
}
