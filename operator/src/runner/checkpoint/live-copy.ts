/**
 * Copies the disks of a running VM as of one instant. The guest is frozen only while QEMU's backup jobs are set up. From
 * then on, QEMU copies each block before the guest overwrites it. The VM's own disks are never touched.
 */
import { chmod } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import type { AgentChannel } from '../guest/agent-channel.ts';
import { runTool } from '../launch/run-tool.ts';
import type { Qmp } from '../qemu/qmp.ts';
import { runFiles } from '../qemu/run-files.ts';
import { diskIn } from './checkpoint.ts';
import { copyState, linkBase, ownState, type PlacedDisk } from './machine-files.ts';
import { whileFlushing } from '../launch/qemu-img.ts';

/** Begins the names of our jobs, nodes and exports in QEMU, by which a later runner finds them. */
const prefix = 'copy-of-';
/** Setting up and tearing down waits for the disks to be flushed. */
const patienceMs = 120_000;
const freezeSeconds = 15;

const jobsSchema = z.array(z.object({ id: z.string(), status: z.string(), error: z.string().optional() }));
const nodesSchema = z.array(z.object({ 'node-name': z.string() }));

export interface RunningMachine {
  qmp: Qmp;
  agent: AgentChannel;
  disks: PlacedDisk[];
  dataFolder: string;
}

const idOf = ({ node }: PlacedDisk): string => prefix + node;

/** Where a disk that is only exported can be read, from within the run folder. */
export const exportUrl = (disk: PlacedDisk): string => `nbd+unix:///${idOf(disk)}?socket=${runFiles.nbd}`;

async function ownJobs(qmp: Qmp): Promise<z.output<typeof jobsSchema>> {
  return jobsSchema
    .parse(await qmp.execute('query-jobs', undefined, patienceMs))
    .filter(({ id }) => id.startsWith(prefix));
}

/** Throws if a job has failed, after which its copy no longer shows the instant. Resolves with those that still run. */
export async function checkJobs(qmp: Qmp): Promise<string[]> {
  const jobs = await ownJobs(qmp);
  const error = jobs.find((job) => job.error)?.error;
  if (error) throw new Error(`QEMU could not copy a disk: ${error}.`);
  return jobs.flatMap(({ id, status }) => (status === 'concluded' ? [] : id));
}

/** Makes QEMU let go of every copy, whoever began it and however far it is. */
export async function endCopies(qmp: Qmp): Promise<void> {
  const attempt = (command: string, parameters?: object): Promise<unknown> =>
    qmp.execute(command, parameters, patienceMs).catch(() => undefined);
  const nodes = await qmp.query(nodesSchema, 'query-named-block-nodes', { flat: true });
  const own = nodes.map((node) => node['node-name']).filter((name) => name.startsWith(prefix));
  if (own.length === 0) return;
  await attempt('nbd-server-stop');
  for (let jobs; (jobs = await ownJobs(qmp)).length > 0; await sleep(5))
    for (const { id, status } of jobs)
      await attempt(status === 'concluded' ? 'job-dismiss' : 'job-cancel', { id });
  for (const name of own) await qmp.execute('blockdev-del', { 'node-name': name }, patienceMs);
}

async function addTarget(qmp: Qmp, disk: PlacedDisk, folder: string, isExported: boolean): Promise<object> {
  const filename = diskIn(folder, disk.name);
  const { bytes, backing } = await linkBase(disk, folder);
  const onBase = backing ? ['-u', '-b', backing.name, '-F', backing.format] : [];
  await runTool('spec.vm.disks', 'qemu-img', ['create', '-f', 'qcow2', ...onBase, filename, String(bytes)]);
  await chmod(filename, 0o600);
  await qmp.execute('blockdev-add', {
    'node-name': idOf(disk),
    driver: 'qcow2',
    discard: 'unmap',
    'detect-zeroes': 'unmap',
    file: { driver: 'file', filename },
    backing: isExported ? disk.node : null,
  });
  const sync = isExported ? 'none' : backing ? 'top' : 'full';
  const data = { 'job-id': idOf(disk), device: disk.node, target: idOf(disk), sync, 'auto-dismiss': false };
  return { type: 'blockdev-backup', data };
}

/**
 * Fills a checkpoint's folder, and resolves with the instant. Call `endCopies` afterwards, whatever the outcome.
 * An `exported` disk is not copied. Its file only takes the blocks that the guest overwrites, and `exportUrl` has all.
 */
export async function copyLive(
  { qmp, agent, disks, dataFolder }: RunningMachine,
  folder: string,
  exported: PlacedDisk[] = [],
): Promise<Date> {
  const actions = [];
  for (const disk of disks) actions.push(await addTarget(qmp, disk, folder, exported.includes(disk)));
  const thaw = await agent.freeze(freezeSeconds);
  const instant = new Date();
  try {
    if (actions.length > 0) await qmp.execute('transaction', { actions }, patienceMs);
    await copyState(ownState, dataFolder, folder);
  } finally {
    await thaw?.();
  }
  if (exported.length > 0)
    await qmp.execute('nbd-server-start', { addr: { type: 'unix', data: { path: runFiles.nbd } } });
  for (const id of exported.map(idOf))
    await qmp.execute('block-export-add', { type: 'nbd', id, 'node-name': id });
  for (const disk of disks.filter((each) => !exported.includes(each))) {
    await whileFlushing(diskIn(folder, disk.name), async () => {
      while ((await checkJobs(qmp)).includes(idOf(disk))) await sleep(25);
      await qmp.execute('job-dismiss', { id: idOf(disk) });
      await qmp.execute('blockdev-del', { 'node-name': idOf(disk) }, patienceMs);
    });
  }
  return instant;
}
