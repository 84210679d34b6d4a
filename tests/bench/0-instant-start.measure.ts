import type { Page } from '@playwright/test';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'vitest';
import { Daemon, qemuProgram } from '../../operator/src/runner/qemu/daemon.ts';
import { openMonitor } from '../../operator/src/runner/qemu/monitor.ts';
import { connectIn } from '../../operator/src/runner/qemu/unix-sockets.ts';
import { leaveOutRam, loadStream } from '../../operator/src/runner/suspend/migration.ts';
import { button, expectPage, openPortal, tile } from '../cluster/support/browser.ts';
import { sun } from '../e2e/screen.ts';
import { startHost } from '../integration/start-host.ts';
import type { ApiUser } from '../support/api-user.ts';
import { desktopImage, desktopVm } from '../support/desktop.ts';
import { handBack, instantPool, parentOf, parentsOf } from '../support/instant-start.ts';
import { baseConfig, localUsers, type OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';
import { openScreen } from '../support/screen.ts';
import { savedFile, suspend } from '../support/suspend.ts';
import { answersKey, idle, showsDesktop } from './desktop.ts';
import { median, numbered, report, timed, withUnit } from './figures.ts';

const rounds = numbered(5);
const pupils = numbered(30).map((i) => `pupil${i}`);
const seconds = (ms: number) => withUnit(ms / 1000, 's');
const spread = (times: number[]) => `${seconds(median(times))} (${times.map(seconds).join(', ')})`;
const click = (page: Page, pool: string) => button(tile(page, pool), 'Open desktop').click();
const leave = (page: Page) => button(page, 'Back to the desktops').click();
const heldBy = async (user: ApiUser, pool: string) => (await user.must('GET', `api/pools/${pool}`)).vm?.name;

async function untilKey(page: Page, pool: string) {
  const drawn = await timed(() => click(page, pool).then(() => showsDesktop(page)));
  return { drawn, key: drawn + (await timed(() => answersKey(page))) };
}

/** In MB, what an idle QEMU has of its own: of the guest's RAM, and in all. */
async function ownMemory(host: OneHost, vm: string) {
  const pid = (await host.qemuPid(vm))!;
  await sleep(15_000).then(() => idle(pid));
  const read = (file: string, pattern: RegExp) =>
    (Number(pattern.exec(readFileSync(`/proc/${pid}/${file}`, 'utf8'))![1]) * 1024) / 1e6;
  return {
    guest: read('smaps', /Size: +2097152 kB.*?Anonymous: +(\d+)/s),
    all: read('status', /RssAnon:\s+(\d+)/),
  };
}

/** The holder hands the pool's only member back, while the next person waits in line for it. */
async function handOn(pool: string, holder: ApiUser, next: Page) {
  await click(next, pool);
  await expectPage(tile(next, pool)).toContainText('in line');
  return timed(() => handBack(holder, pool).then(() => showsDesktop(next)));
}

async function resume(host: OneHost, user: ApiUser, page: Page, pool: string) {
  const vm = await heldBy(user, pool);
  await idle((await host.qemuPid(vm))!);
  await leave(page);
  const saving = await timed(() => suspend(user, vm));
  const bytes = statSync(savedFile(host, vm)).size;
  await expectPage(tile(page, pool)).toContainText('Suspended');
  return { saving, bytes, back: await timed(() => click(page, pool).then(() => showsDesktop(page))) };
}

/** What is sent before the guest has been loaded is lost, so the question is repeated. */
async function shellAnswers(runFolder: string) {
  const socket = await until('QEMU listens', () => connectIn(runFolder, 'serial.sock'));
  let [output, polls] = ['', 0];
  socket.on('data', (data) => (output += data));
  await until('the guest answers', () => {
    if (polls++ % 4 === 0) socket.write('\necho $((6*7))\n');
    return output.includes('42');
  }).finally(() => socket.destroy());
}

/** Starts QEMU with a member's arguments and does no more than load the parent. */
async function bareClone(host: OneHost, args: string[], parent: string, round: number) {
  const folder = join(host.folder, `bare-${round}`);
  mkdirSync(folder);
  const { about } = JSON.parse(readFileSync(join(parent, 'checkpoint.json'), 'utf8'));
  const own = args.map((arg) => arg.replace(/(?<=file.filename=).*\//, '').replace(/^port=\d+/, 'port=0'));
  let qemu: Daemon | undefined;
  return timed(async () => {
    copyFileSync(join(parent, 'disk-0.qcow2'), join(folder, 'disk-0.qcow2'));
    chmodSync(join(folder, 'disk-0.qcow2'), 0o600);
    symlinkSync(desktopImage(), join(folder, 'disk-0.base'));
    qemu = await Daemon.start(qemuProgram, folder, own);
    const qmp = await openMonitor(qemu);
    await leaveOutRam(qmp, true);
    await loadStream(qemu, qmp, join(parent, 'devices'), about.stream);
    await qmp.execute('cont');
    await shellAnswers(folder);
  }).finally(() => qemu?.end(0));
}

/** Does what the page does, without a browser: 30 of those would take both cores. */
async function getDesktop(user: ApiUser) {
  await user.must('PUT', 'api/pools/room/assignment');
  let vm;
  while (!(vm = (await user.must('GET', 'api/pools/room')).vm)?.actions.console.allowed) await sleep(500);
  const screen = await openScreen(user, vm.name);
  const sunny = Buffer.from(sun.toReversed());
  await new Promise((resolve) => {
    screen.socket.on('message', (data: Buffer) => data.includes(sunny) && resolve(undefined));
    screen.requestFramebuffer();
  });
  return screen;
}

test('instant start and suspend, beside a desktop that boots', { timeout: 3600_000 }, async () => {
  const template = () => desktopVm('any', { suspend: true, vm: { networks: [{ user: {} }] } });
  const config = { console: { openIn: 'browser' }, users: [...baseConfig.users, ...localUsers(...pupils)] };
  const booting = await instantPool(await template(), { size: 1, warm: 0, instantStart: false }, 'cold');
  const { host, alice } = await startHost([booting], config);
  const [bob, admin] = [await host.signIn('bob'), await host.signIn('admin')];
  const [page, bobsPage] = [await openPortal(host.url), await openPortal(host.url, 'bob')];

  const cold = await untilKey(page, 'cold');
  await page.keyboard.press('Escape');
  const booted = await ownMemory(host, 'cold-001');
  const resumes = [];
  while (resumes.length < rounds.length) resumes.push(await resume(host, alice, page, 'cold'));
  const back = resumes.map((each) => each.back);
  const saving = seconds(median(resumes.map((each) => each.saving)));
  report('Suspending a desktop', saving, `${withUnit(resumes[0].bytes / 1e6, 'MB')} of memory`);
  report(
    'From a click until a suspended desktop is back',
    spread(back),
    `${seconds(cold.drawn)} for a cold start`,
    ['1/30 of a cold start', median(back) <= cold.drawn / 30],
  );
  await leave(page);
  const wipeAndBoot = await handOn('cold', alice, bobsPage);
  await leave(bobsPage);
  await handBack(bob, 'cold');
  await until('it has shut down', async () => !(await host.qemuPid('cold-001')), 120_000);

  const pool = await instantPool(await template(), { size: 1 }, 'room');
  Object.assign(pool.spec.template, { permissions: [{ role: 'admin', may: ['*'] }] });
  pool.spec.template.vm.display.spice.port = 'auto';
  host.apply(pool);
  const preparing = await timed(() => parentOf(host, { pool: 'room', timeout: 900_000 }));
  const parent = await parentOf(host, { pool: 'room' });
  report(
    'Making the parent',
    seconds(preparing),
    `${withUnit(parent.bytes / 1e6, 'MB')} that its clones share`,
  );
  const status = () => host.stored('vm', 'room-001').status;
  const isNew = () => until('the member is new', () => status().freshDisks && !status().hasRun);

  const clicks = [];
  let used = booted;
  for (const round of rounds) {
    await isNew();
    clicks.push(await untilKey(page, 'room'));
    if (round === 0) used = await ownMemory(host, 'room-001');
    await leave(page);
    await handBack(alice, 'room');
  }
  const keys = clicks.map(({ key }) => key);
  report(
    'From a click to a drawn desktop',
    spread(clicks.map(({ drawn }) => drawn)),
    `${seconds(cold.drawn)} cold`,
  );
  report('From a click until that answers a key', spread(keys), `${seconds(cold.key)} cold`, [
    '1/50 of a cold start',
    median(keys) <= cold.key / 50,
  ]);

  const handOns = [];
  await click(page, 'room').then(() => showsDesktop(page));
  for (const round of rounds) {
    const [holder, own, next] = round % 2 ? [bob, bobsPage, page] : [alice, page, bobsPage];
    await idle((await host.qemuPid('room-001'))!);
    await leave(own);
    handOns.push(await handOn('room', holder, next));
  }
  report(
    "From a hand-back to the next person's drawn desktop",
    spread(handOns),
    `${seconds(wipeAndBoot)} to wipe and boot`,
    ['1/30 of a wipe and a boot', median(handOns) <= wipeAndBoot / 30],
  );
  const { back: cloneBack } = await resume(host, bob, bobsPage, 'room');
  report(
    'From a click until a suspended clone is back',
    seconds(cloneBack),
    `${seconds(cold.drawn)} for a cold start`,
  );
  await leave(bobsPage);
  await handBack(bob, 'room');

  const [answers, running, bare]: number[][] = [[], [], []];
  let fresh = booted;
  for (const round of rounds) {
    await isNew();
    const answer = () => shellAnswers(host.runFolder('room-001'));
    const times = await Promise.all([timed(answer), timed(() => admin.start('room-001'))]);
    [answers, running].forEach((list, i) => list.push(times[i]));
    const args = readFileSync(`/proc/${await host.qemuPid('room-001')}/cmdline`, 'utf8')
      .split('\0')
      .slice(1, -1);
    if (round === 0) fresh = await ownMemory(host, 'room-001');
    await admin.stop('room-001');
    bare.push(await bareClone(host, args, join(parentsOf(host, 'room'), parent.id), round));
  }
  report('From a start until the guest answers', spread(answers), `${spread(bare)} for a bare clone`, [
    '1.2 times a bare clone',
    median(answers) <= 1.2 * median(bare),
  ]);
  report(
    'From a start until it is a machine of its own',
    spread(running),
    `${seconds(median(bare))} for a bare clone`,
  );
  const memory = ({ guest, all }: typeof booted) =>
    `${withUnit(guest, 'MB')} (the whole process: ${withUnit(all, 'MB')})`;
  report("An idle clone's memory of its own", memory(fresh), `${memory(booted)} booted`, [
    "1/10 of a booted one's",
    fresh.guest <= booted.guest / 10,
  ]);
  report('The same, once someone has opened it', memory(used), `${memory(booted)} booted`);

  pool.spec.size = pupils.length;
  host.apply(pool);
  await until('all members are there', () => host.stored('vm', 'room-030').status.freshDisks);
  const users = await Promise.all(pupils.map((name) => host.signIn(name)));
  const rush = await Promise.all(users.map((user) => timed(() => getDesktop(user))));
  report(
    '30 people ask at once, until the last has a desktop',
    `${seconds(Math.max(...rush))} (the first: ${seconds(Math.min(...rush))}, the median: ${seconds(median(rush))})`,
    `${seconds(cold.drawn)} for one cold start`,
    ['less than one cold start', Math.max(...rush) < cold.drawn],
  );
});
