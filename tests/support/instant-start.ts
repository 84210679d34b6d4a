/** For tests of instant start. */
import { join } from 'node:path';
import type { ApiUser } from './api-user.ts';
import { diskVm } from './checkpoints.ts';
import { poolFrom } from './manifests.ts';
import type { OneHost } from './one-host.ts';
import { until } from './processes.ts';

export const instantPool = (template: any, spec: object = {}, name = 'lab') =>
  poolFrom(template, name, {
    permissions: [{ role: 'user', may: ['start', 'stop', 'reset', 'accessConsole'] }],
    size: 2,
    instantStart: true,
    loginOnAssignment: true,
    wipeOnRelease: true,
    ...spec,
  });

/** A pool of tiny guests that boot from a hard disk. */
export const tinyPool = async (spec: object = {}, template: object = {}, origin?: object) =>
  instantPool(await diskVm('any', origin, template), spec);

export const parentsOf = (host: OneHost, pool = 'lab') => join(host.data, 'parents', pool);

/** Resolves with the pool's condition `InstantStart` once it has one of these reasons. */
export const instantStart = (host: OneHost, reasons: string[], pool = 'lab', timeout = 240_000) =>
  until(
    `InstantStart of ${pool} is ${reasons}`,
    () => {
      const condition = host
        .stored('pool', pool)
        .status.conditions.find(({ type }) => type === 'InstantStart');
      if (reasons.includes(condition.reason)) return condition;
      throw new Error(JSON.stringify(condition));
    },
    timeout,
  );

/** Resolves with the pool's parent, once it has one besides `old`. */
export function parentOf(host: OneHost, { old = '', pool = 'lab', timeout = 240_000 } = {}) {
  const newest = () => host.stored('vm', `${pool}-parent`).status.parents.newest;
  return until(`${pool} has a new parent`, () => newest().id !== old && newest(), timeout);
}

/** Asks the pool, and resolves with the name of the person's VM once they could open it. */
export async function take(user: ApiUser, pool = 'lab', timeout = 180_000): Promise<string> {
  await user.must('PUT', `api/pools/${pool}/assignment`);
  const ready = async () => {
    const { vm } = await user.must('GET', `api/pools/${pool}`);
    if (vm?.actions.console.allowed) return vm.name;
    throw new Error(JSON.stringify(vm));
  };
  return until(`a VM of ${pool} is ready`, ready, timeout);
}

export const handBack = (user: ApiUser, pool = 'lab') => user.must('DELETE', `api/pools/${pool}/assignment`);

/** Prints a line for each of the things that two clones must not have in common. */
export const identity = [
  'hostname',
  'cat /etc/machine-id /proc/sys/kernel/random/uuid',
  'head -c 16 /dev/urandom | md5sum',
  'cat /sys/class/net/e*/address',
].join('; ');

/** Hotdesk and its bridge get a network and an /etc of their own. */
export const onOwnBridge = [
  ...['unshare', '--net', '--mount', ...(process.getuid!() === 0 ? [] : ['--map-root-user']), 'sh', '-ec'],
  `mount -t tmpfs none /mnt; mkdir /mnt/upper /mnt/work
   mount -t overlay -o lowerdir=/etc,upperdir=/mnt/upper,workdir=/mnt/work none /etc
   mkdir -p /etc/qemu; echo allow br0 >/etc/qemu/bridge.conf
   ip link set lo up; ip link add br0 up type bridge; ip address add 192.0.2.254/24 dev br0; exec "$@"`,
  'sh',
];
