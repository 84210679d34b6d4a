import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { vmPaths } from '../../operator/src/hosts/local/vm-folders.ts';
import { hardDisks } from '../../operator/src/model/vm/machine.ts';
import { vmSpecSchema } from '../../operator/src/model/vm/vm-spec.ts';
import { prepareImageDisks } from '../../operator/src/runner/checkpoint/from-version.ts';
import { prepareDisk } from '../../operator/src/runner/launch/disk.ts';
import { startHost } from '../integration/start-host.ts';
import { beginPublishing, runCommand, takePoint, vmImage, waitForImage } from '../support/checkpoints.ts';
import { desktopImage, desktopVm } from '../support/desktop.ts';
import { disk } from '../support/manifests.ts';
import { runToEnd, until } from '../support/processes.ts';
import { median, numbered, report, timed, withUnit } from './figures.ts';

const rounds = numbered(9);
const seconds = (times: number[]) => withUnit(median(times) / 1000, 's');

/** The times of `qemu-img convert`, which leaves its copy in the page cache, and with the flush that makes it safe. */
async function convert(source: string, target: string) {
  execFileSync('sync');
  const bare = await timed(() => runToEnd('qemu-img', ['convert', '-U', '-O', 'qcow2', source, target]));
  const flush = await timed(() => runToEnd('sync', [target]));
  rmSync(target);
  execFileSync('sync');
  return { bare, flushed: bare + flush };
}

function reportCopy(measure: string, times: number[], baselines: { bare: number; flushed: number }[]) {
  const [bare, flushed] = [baselines.map((each) => each.bare), baselines.map((each) => each.flushed)];
  const baseline = `${seconds(flushed)} for qemu-img convert and a flush, ${seconds(bare)} without the flush`;
  report(measure, seconds(times), baseline, [
    'at most 1.2 times the first',
    median(times) <= 1.2 * median(flushed),
  ]);
}

test("publishing, and a member's new disk", async () => {
  const { host, alice } = await startHost([await desktopVm('master'), vmImage('room', 'master')]);
  const [times, baselines]: [number[], any[]] = [[], []];
  for (const round of rounds) {
    await waitForImage(alice, 'room', ({ actions }) => actions.publish.allowed);
    await until('the master is idle', () => host.condition('master', 'WaitingForDisks')?.status !== 'True');
    const isTrying = () => host.stored('vm', 'master').status.imageJob?.step === 'trial';
    const watcher = watch(join(host.data, 'store/vm'));
    const trial = new Promise((resolve) => watcher.on('change', () => isTrying() && resolve(undefined)));
    times.push(await timed(() => beginPublishing(alice, 'room').then(() => trial)));
    watcher.close();
    if (round < rounds.length - 1) await alice.must('DELETE', 'api/images/room/publishing');
    await waitForImage(alice, 'room', ({ publishing }) => !publishing, 400_000);
    await until('the job has ended', () => !host.stored('image', 'room').status.job);
    baselines.push(
      await convert(join(host.data, 'vms/master/disks/disk-0.qcow2'), join(host.folder, 'copy')),
    );
  }
  reportCopy('Publishing, until the trial boot begins', times, baselines);

  for (const size of ['17Gi', '1Ti']) {
    const { vm } = vmSpecSchema.parse({ vm: { disks: [{ ...disk(size), image: 'room' }] } });
    const [own, bare]: number[][] = [[], []];
    for (const round of numbered(15)) {
      const environment: any = {
        ...vmPaths(host.data, `new-${size}-${round}`),
        order: { image: { name: 'room', version: 1 } },
      };
      own.push(
        await timed(() =>
          prepareImageDisks(vm, environment).then(() => prepareDisk(hardDisks(vm)[0], environment)),
        ),
      );
      const base = ['-F', 'qcow2', '-b', join(host.data, 'images/room/1/disk-0.qcow2')];
      bare.push(
        await timed(() =>
          runToEnd('qemu-img', ['create', '-f', 'qcow2', ...base, join(host.folder, 'bare')]),
        ),
      );
    }
    report(
      `A member's new disk of ${size}`,
      withUnit(median(own), 'ms'),
      `${withUnit(median(bare), 'ms')} for qemu-img create`,
      ['under 100 ms', median(own) < 100],
    );
  }
});

/** Writes to a file in the guest until `/run/stop` exists, and leaves the longest wait between two writes in milliseconds. */
const writer = String.raw`rm -f /run/stop /run/gap; setsid -f bash -c 'last=$EPOCHREALTIME most=0; until [ -e /run/stop ]; do echo x >/var/tmp/probe; now=$EPOCHREALTIME; gap=$((${'$'}{now/./} - ${'$'}{last/./})); ((gap > most)) && most=$gap; last=$now; sleep 0.01; done; echo $((most / 1000)) >/run/gap'`;

test('a restore point and a backup of a desktop in use', async () => {
  const { host, alice } = await startHost();
  copyFileSync(desktopImage(), join(host.vms, 'debian.qcow2'));
  const spec = { image: 'debian.qcow2', restorePoints: { keep: 1 }, display: { loggedInUser: 'alice' } };
  host.apply(await desktopVm('desk', spec));
  await alice.start('desk');
  await alice.waitForVm('desk', { loggedInUser: 'alice' }, 400_000);
  await until(
    'the desktop is up',
    async () => /^\d/.test(await host.inGuest('desk', 'pgrep -x spice-vdagent')),
    300_000,
  );
  await sleep(30_000);

  const longestWait = async (meanwhile: () => Promise<unknown>) => {
    await host.inGuest('desk', writer);
    await sleep(2000).then(meanwhile);
    return Number(
      await host.inGuest('desk', 'touch /run/stop; until [ -s /run/gap ]; do sleep 0.1; done; cat /run/gap'),
    );
  };
  const [pauses, usual]: number[][] = [[], []];
  while (pauses.length < rounds.length) {
    pauses.push(await longestWait(() => takePoint(alice, 'desk')));
    usual.push(await longestWait(() => sleep(1000)));
  }
  const figure = `${withUnit(median(pauses), 'ms')}, at most ${withUnit(Math.max(...pauses), 'ms')}`;
  report(
    "The longest wait of a guest's write during a restore point",
    figure,
    `${withUnit(median(usual), 'ms')} without one`,
    ['under 1 s', Math.max(...pauses) < 1000],
  );

  const [target, times, baselines]: [string, number[], any[]] = [join(host.folder, 'backups'), [], []];
  while (times.length < rounds.length) {
    mkdirSync(target);
    times.push(
      await timed(async () => expect((await runCommand('backup', '--data', host.data, target)).code).toBe(0)),
    );
    rmSync(target, { recursive: true });
    baselines.push(await convert(join(host.data, 'vms/desk/disks/disk-0.qcow2'), join(host.folder, 'copy')));
  }
  reportCopy('A backup, with its checksums', times, baselines);
});
