/** Examines QEMU, and then really starts it, with the command line that a VM gets. */
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, type Log } from '../log.ts';
import { vmSchema } from '../model/vm/vm.ts';
import type { RunnerEnvironment } from '../runner/context/environment.ts';
import { machineTypes } from '../runner/launch/identity.ts';
import { runTool } from '../runner/launch/run-tool.ts';
import { claimSpicePort } from '../runner/launch/spice-port.ts';
import { startQemu } from '../runner/launch/start-qemu.ts';
import { qemuProgram } from '../runner/qemu/daemon.ts';
import { openMonitor } from '../runner/qemu/monitor.ts';
import { failure, ok, warning, type Finding } from './finding.ts';

/** Debian 12's, which is the oldest that Hotdesk is tested with. */
const oldestVersion = { major: 7, minor: 2 };

async function examineVersion(): Promise<Finding> {
  const advice = 'Install the package qemu-system-x86.';
  const answer = await runTool('QEMU', qemuProgram.binary, ['--version']).catch(() => '');
  const [, version, major, minor] = /version ((\d+)\.(\d+)\S*)/.exec(answer) ?? [];
  if (!version) return failure('QEMU', `${qemuProgram.binary} is not installed, or does not run`, advice);
  const newest = await machineTypes().then(
    (types) => types.newest,
    () => undefined,
  );
  if (!newest) return failure('QEMU', `version ${version} has no q35 machine`, advice);
  if ((Number(major) - oldestVersion.major || Number(minor) - oldestVersion.minor) < 0) {
    const oldest = `${oldestVersion.major}.${oldestVersion.minor}`;
    return warning(
      'QEMU',
      `version ${version} is older than any that was tested`,
      `Upgrade to ${oldest} or later.`,
    );
  }
  return ok('QEMU', `version ${version}; a new VM gets the machine type ${newest}`);
}

function examineSpice(): Finding {
  // QEMU exits with 1 whether or not it knows the option.
  const { stdout } = spawnSync(qemuProgram.binary, ['-spice', 'help'], { encoding: 'utf8', timeout: 60_000 });
  if (stdout.includes('tls-port')) return ok('SPICE', 'QEMU has it');
  const advice = 'Install the package qemu-system-modules-spice.';
  return failure('SPICE', 'QEMU lacks it', advice);
}

/** Starts a small VM with no disk and no network in a temporary folder, and ends it as soon as QEMU answers. */
async function trialStart(folder: string, log: Log): Promise<void> {
  const vm = vmSchema.parse({
    metadata: { name: 'doctor', uid: randomUUID() },
    spec: { vm: { maximumRam: '128Mi', firmware: 'bios', display: { spice: { port: 'auto' } } } },
  });
  const environment: RunnerEnvironment = {
    dataFolder: join(folder, 'data'),
    runFolder: join(folder, 'run'),
    versionsFolder: folder,
    parentsFolder: folder,
    imageFolder: folder,
    diskPath: (disk) => join(folder, disk),
    listenAddress: '127.0.0.1',
    nodeName: '',
    tls: false,
  };
  const port = await claimSpicePort(vm, environment);
  const { qemu } = await startQemu(vm, environment, port, log);
  try {
    const qmp = await openMonitor(qemu, 10_000);
    await qmp.execute('query-status');
  } catch (error) {
    await qemu.end(5000);
    throw new Error((await qemu.logTail()) || messageOf(error), { cause: error });
  } finally {
    qemu.disconnect();
    await qemu.end(5000);
    port.release();
  }
}

async function examineStart(log: Log): Promise<Finding> {
  const folder = await mkdtemp(join(tmpdir(), 'hotdesk-doctor-')).catch(() => undefined);
  if (!folder)
    return warning(
      'Trial start',
      `left out, as ${tmpdir()} cannot be written`,
      'Set TMPDIR to a folder that can.',
    );
  try {
    await trialStart(folder, log);
    return ok('Trial start', 'a VM started');
  } catch (error) {
    const advice = "Install the QEMU module that the message names, or your distribution's full QEMU.";
    return failure('Trial start', messageOf(error), advice);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Stops at the first failure, since the later steps would only repeat it. */
export async function* examineQemu(log: Log): AsyncGenerator<Finding> {
  for (const examine of [examineVersion, examineSpice, examineStart]) {
    const finding = await examine(log);
    yield finding;
    if (finding.level === 'failure') return;
  }
}
