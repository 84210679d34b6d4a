/** An image's job deletes discarded versions, publishes a new one if it is to, and reports the versions that it finds. */
import { chmod, mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, type Log } from '../../log.ts';
import { versionSchema, type Version } from '../../model/checkpoint/records.ts';
import type { ImageJob, Publication } from '../../model/checkpoint/start-order.ts';
import type { Vm, VmStatus } from '../../model/vm/vm.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { hasSavedMemory } from '../suspend/saved-memory.ts';
import * as checkpoints from './checkpoint.ts';
import { versionFolder } from './from-version.ts';
import { copyDisks, copyState, placeDisks, withRoom, sharedState } from './machine-files.ts';
import { standAloneBytes } from '../launch/qemu-img.ts';
import { endTrial, TrialFailure, tryVersion } from './trial.ts';

export type ImageReport = Omit<NonNullable<VmStatus['imageJob']>, 'id'>;

export interface ImageWork {
  job: ImageJob;
  master: Vm;
  environment: RunnerEnvironment;
  log: Log;
  signal: AbortSignal;
  /** Makes those of the master's disks that do not exist yet. */
  prepareDisks: () => Promise<void>;
  onProgress: (report: ImageReport) => void;
}

async function publish(work: ImageWork, publication: Publication, version: number): Promise<void> {
  const { job, master, environment, signal, onProgress } = work;
  const origin = { image: job.image, version };
  if (await hasSavedMemory(environment))
    throw new Error(`${master.metadata.name} is suspended. Start it, and shut it down.`);
  await work.prepareDisks();
  const disks = await placeDisks(master.spec.vm, environment);
  await checkpoints.makeCheckpoint(versionFolder(environment.versionsFolder, origin), async (folder) => {
    onProgress({ step: 'copying', percent: 0 });
    let bytes = 0;
    // A block device does not tell how much of it is used.
    for (const { path, format, isDevice } of disks)
      bytes += isDevice ? 0 : await standAloneBytes(path, format);
    const report = (fraction: number): void =>
      onProgress({ step: 'copying', percent: Math.floor(fraction * 100) });
    await withRoom(folder, bytes, environment, () =>
      copyDisks(disks, folder, { standAlone: true, signal, onProgress: report }),
    );
    await copyState(sharedState, environment.dataFolder, folder);
    const description = {
      createdAt: new Date().toISOString(),
      firmware: master.spec.vm.firmware,
      disks: disks.map(({ name, format }) => ({ name, format })),
      about: { job: job.id, by: publication.by, note: publication.note },
    };
    await checkpoints.describe(folder, description);
    onProgress({ step: 'trial' });
    const outcome = await tryVersion({ master, environment, origin, folder, publication, signal });
    await checkpoints.describe(folder, { ...description, about: { ...description.about, ...outcome } });
    // On Kubernetes, runners read a version as other users than the one that wrote it.
    for (const name of await readdir(folder)) await chmod(join(folder, name), 0o444);
    await chmod(folder, 0o775);
    signal.throwIfAborted();
  });
}

export async function runImageJob(work: ImageWork): Promise<ImageReport> {
  const { job, environment, log, signal } = work;
  const parent = join(environment.versionsFolder, job.image);
  const survey = async (): Promise<{ versions: Version[]; published?: number }> => {
    const found = await checkpoints.readCheckpoints(parent, (message) => log.warn(message));
    const versions = found.flatMap(
      ({ name, createdAt, bytes, about }) =>
        versionSchema.safeParse({ ...about, version: Number(name), createdAt, bytes }).data ?? [],
    );
    const published = Number(found.find(({ about }) => about.job === job.id)?.name) || undefined;
    return { versions: versions.sort((a, b) => a.version - b.version), published };
  };
  try {
    await endTrial(environment);
    await checkpoints.sweep(parent);
    const numbers = (await checkpoints.checkpointNames(parent)).map((name) => Number(name) || 0);
    for (const version of job.discard) await checkpoints.deleteCheckpoint(join(parent, String(version)));
    // An earlier attempt may have been killed after it had finished, and before it could say so.
    if (job.publication && !(await survey()).published) {
      await mkdir(parent, { recursive: true, mode: 0o700 });
      await publish(work, job.publication, Math.max(job.publication.after, ...numbers) + 1);
    }
    return { step: 'done', ...(await survey()) };
  } catch (error) {
    signal.throwIfAborted();
    const failure = {
      message: messageOf(error),
      picture: error instanceof TrialFailure ? error.picture : undefined,
    };
    return { step: 'done', ...(await survey().catch(() => undefined)), failure };
  }
}
