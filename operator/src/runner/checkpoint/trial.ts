/** Boots a new version once, as a member would: on overlays, with the master's hardware and an identity of its own. */
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { messageOf } from '../../log.ts';
import type { Version } from '../../model/checkpoint/records.ts';
import type { Publication } from '../../model/checkpoint/start-order.ts';
import { qemuDidNotStart } from '../../model/vm/failure.ts';
import type { Vm } from '../../model/vm/vm.ts';
import { encodePng, readThumbnail } from '../console/thumbnail.ts';
import type { RunnerEnvironment } from '../context/environment.ts';
import type { AgentChannel } from '../guest/agent-channel.ts';
import { prepareLaunch } from '../launch/launch.ts';
import { startTpm, stopTpm } from '../launch/tpm.ts';
import { commandLine } from '../qemu/command-line.ts';
import { Daemon, findQemu, qemuProgram } from '../qemu/daemon.ts';
import { runFiles } from '../qemu/run-files.ts';
import { createFromVersion, type Origin } from './from-version.ts';
import { endsWithUs } from '../launch/qemu-img.ts';
import { awaitBoot, connectToTrial, type TrialGuest } from './trial-watch.ts';

/** The picture is kept in a resource's status. */
const maxPictureBytes = 128 * 1024;

export class TrialFailure extends Error {
  constructor(
    message: string,
    readonly picture: string | undefined,
  ) {
    super(`The trial boot failed. ${message}`);
  }
}

const scratchOf = ({ runFolder }: RunnerEnvironment): string => join(runFolder, 'trial');

export function trialEnvironment(master: RunnerEnvironment): RunnerEnvironment {
  const [scratch, { imageFolder, versionsFolder, parentsFolder, nodeName }] = [scratchOf(master), master];
  const shared = { imageFolder, versionsFolder, parentsFolder };
  const folders = { ...shared, dataFolder: join(scratch, 'data'), runFolder: scratch };
  const diskPath = (disk: string): string => join(scratch, 'disks', `${disk}.img`);
  return { ...folders, diskPath, nodeName, listenAddress: '127.0.0.1', tls: false };
}

function asMember({
  master: { metadata, spec, status },
  origin: { image },
  publication: { cds },
}: Trial): Vm {
  const disks = spec.vm.disks.map((disk) => {
    if (!disk.cdrom) return { ...disk, baseImage: undefined, image };
    return !cds || cds.includes(disk.cdrom.image) ? disk : { ...disk, cdrom: { image: '' } };
  });
  const networks = spec.vm.networks.map(({ tap, user }) =>
    tap ? { tap: { ...tap, mac: undefined } } : { user },
  );
  const vm = { ...spec.vm, disks, networks, machineUuid: undefined };
  return {
    metadata: { ...metadata, name: `${metadata.name.slice(0, 57)}-trial` },
    spec: { ...spec, vm },
    status,
  };
}

/** Ends a trial's programs and removes its files, also those that a killed job has left. */
export async function endTrial(master: RunnerEnvironment): Promise<void> {
  await (await findQemu(scratchOf(master)))?.end(0);
  await stopTpm(trialEnvironment(master));
  await rm(scratchOf(master), { recursive: true, force: true });
}

async function pictureOf({ qmp, runFolder }: TrialGuest): Promise<string | undefined> {
  await qmp.execute('screendump', { filename: runFiles.screenshot });
  for (const side of [1280, 640, 320]) {
    const png = await encodePng(await readThumbnail(join(runFolder, runFiles.screenshot), side));
    if (png.length <= maxPictureBytes) return png.toString('base64');
  }
  return undefined;
}

/** A guest that renews its identity takes its machine id from its UUID. Rejects if it has none, or will not say. */
async function hasOtherMachineId(agent: AgentChannel, uuid: string): Promise<boolean> {
  if (!(await agent.isOpen())) throw new Error('There is no guest agent');
  const handle = await agent.execute('guest-file-open', { path: '/etc/machine-id' });
  const read = z
    .object({ 'buf-b64': z.string() })
    .parse(await agent.execute('guest-file-read', { handle, count: 32 }));
  return Buffer.from(read['buf-b64'], 'base64').toString() !== uuid.replaceAll('-', '');
}

export interface Trial {
  master: Vm;
  environment: RunnerEnvironment;
  origin: Origin;
  /** The version's checkpoint, which is not in its place yet. */
  folder: string;
  publication: Publication;
  signal: AbortSignal;
}

export async function tryVersion(trial: Trial): Promise<Pick<Version, 'bootSign' | 'sharesIdentity'>> {
  const [vm, environment] = [asMember(trial), trialEnvironment(trial.environment)];
  const { runFolder } = environment;
  let qemu: Daemon | undefined;
  let guest: TrialGuest | undefined;
  try {
    await mkdir(runFolder, { recursive: true, mode: 0o700 });
    await createFromVersion(vm.spec.vm, environment, trial.origin, trial.folder);
    // With the port 0, SPICE does not listen.
    const launch = await prepareLaunch(vm, environment, 0);
    if (vm.spec.vm.useTpm) await startTpm(environment);
    const args = commandLine(vm.spec.vm, { ...launch, hasPassword: true, logsFirmware: true });
    qemu = await Daemon.start(qemuProgram, runFolder, args, [...endsWithUs, ...launch.launcher]);
    guest = await connectToTrial(qemu, runFolder);
    const bootSign = await awaitBoot(guest, trial.publication, trial.signal);
    const sharesIdentity = await hasOtherMachineId(guest.agent, launch.uuid).catch(() => undefined);
    return { bootSign, ...(sharesIdentity && { sharesIdentity }) };
  } catch (error) {
    trial.signal.throwIfAborted();
    const message = guest
      ? messageOf(error)
      : `${qemuDidNotStart}: ${(await qemu?.logTail()) || messageOf(error)}`;
    throw new TrialFailure(message, guest && (await pictureOf(guest).catch(() => undefined)));
  } finally {
    await qemu?.end(0);
    qemu?.disconnect();
    await endTrial(trial.environment);
  }
}
