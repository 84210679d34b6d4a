/** A pool's job deletes the parents that nothing needs, makes a new one if it is to, and reports those that it finds. */
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../log.ts';
import { parentSchema } from '../../model/checkpoint/parent-records.ts';
import type { ParentJob } from '../../model/checkpoint/start-order.ts';
import type { Vm, VmStatus } from '../../model/vm/vm.ts';
import * as checkpoints from '../checkpoint/checkpoint.ts';
import { endTrial } from '../checkpoint/trial.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import { makeParent } from './make-parent.ts';
import { parentFolder, readParent } from './parent-folder.ts';

type Report = NonNullable<VmStatus['parents']>;

async function survey(folder: string): Promise<Pick<Report, 'ids' | 'newest'>> {
  const ids = await checkpoints.checkpointNames(folder);
  const readable = await Promise.all(ids.map((id) => readParent(join(folder, id)).catch(() => [])));
  const newest = readable.flat().sort((a, b) => b.createdAt.localeCompare(a.createdAt))[0];
  return { ids, newest: newest && parentSchema.parse(newest) };
}

export async function runParentJob(
  job: ParentJob,
  vm: Vm,
  environment: RunnerEnvironment,
  signal: AbortSignal,
): Promise<Report> {
  const { id, key, pool, keep, make } = job;
  const folder = join(environment.parentsFolder, pool);
  try {
    await endTrial(environment);
    await checkpoints.sweep(folder);
    const found = await checkpoints.checkpointNames(folder);
    for (const name of found.filter((each) => each !== id && !keep.includes(each)))
      await checkpoints.deleteCheckpoint(join(folder, name));
    // An earlier attempt may have been killed after it had finished, and before it could say so.
    if (make && !found.includes(id)) {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      await checkpoints.makeCheckpoint(parentFolder(environment, pool, id), (staging) =>
        makeParent({ ...make, id, key, vm, environment, folder: staging, signal }),
      );
    }
    return { job: id, ...(await survey(folder)) };
  } catch (error) {
    signal.throwIfAborted();
    const failure = { key, message: messageOf(error), at: new Date().toISOString() };
    return { job: id, ids: [], ...(await survey(folder).catch(() => undefined)), failure };
  }
}
