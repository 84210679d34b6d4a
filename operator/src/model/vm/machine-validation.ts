/** Validates `spec.vm` beyond its Zod schema. These rules also keep a value from injecting options into QEMU. */
import {
  cdDrives,
  currentCpus,
  currentRam,
  hardDisks,
  imageNameOf,
  maximumCpus,
  maximumRam,
} from './machine.ts';
import { isResourceName, type FieldFault } from '../resource/metadata.ts';
import { formatSize, MiB, parseSize } from '../resource/sizes.ts';
import type { Machine } from './vm-spec.ts';

type Path = FieldFault['path'];
type Faults = Generator<FieldFault>;

/** Each pattern, with the words that complete the message "… is not valid. Give …". */
export const formats = {
  cpuModel: [/^\w[\w.-]*$/, 'the name of a QEMU CPU model, such as host'],
  device: [/^\w[\w-]*$/, 'a QEMU card model, such as virtio-net'],
  bridge: [/^\w[\w.-]{0,14}$/, 'the name of a bridge, such as br0'],
  mac: [/^[\da-f]{2}([:-][\da-f]{2}){5}$/i, 'an address like "52:54:00:12:34:56"'],
  net: [/^[\d.]{7,15}(\/[\d.]{1,15})?$/, 'a subnet such as 10.0.2.0/24'],
  baseImage: [/^(?![a-z]+:)\P{Cc}+$/iu, 'a file name or a path'],
  image: [
    /^(?:(?:file:|https?:\/\/)\P{Cc}+|(?![a-z]+:)\P{Cc}*)$/iu,
    'a file name, a path, or a file: or http(s): URL',
  ],
  sharedAccount: [
    /^(?!root$)[a-z_][a-z0-9_.-]{0,31}$/,
    'a name of up to 32 of a-z, 0-9, "_", "." and "-", other than root',
  ],
  streamingVideo: [/^(off|all|filter)$/, 'off, all or filter'],
  server: [/^[^\s\p{Cc}]+$/u, 'a host name or an address'],
  proxyUrl: [/^[^\s\p{Cc}]+$/u, 'a URL such as http://proxy.example.org:3128'],
  machineUuid: [/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'a UUID, or leave it out'],
  rtcBase: [
    /^(utc|localtime|\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d)?)$/,
    'utc, localtime or a time such as 2030-01-31T12:00:00',
  ],
  rtcClock: [/^(rt|host|vm)$/, 'rt, host or vm'],
} as const;

/** The least and the greatest value of each number that depends on no other field. */
export const ranges = {
  outputs: [1, 16],
  loginTimeout: [1, 3600],
  port: [1, 65535],
  usbRedirects: [0, 14],
  powerdownTimeout: [0, 7 * 24 * 3600],
  cpus: [1, 255],
} as const;

type Formatted = Partial<Record<keyof typeof formats, string | undefined>>;

export function* checkRange(path: Path, value: number | undefined, min: number, max: number): Faults {
  if (value !== undefined && (value < min || value > max))
    yield { path, message: `${value} is out of range. Give a number from ${min} to ${max}` };
}

function* checkFormats(path: Path, object: Formatted | undefined, ...keys: (keyof Formatted)[]): Faults {
  for (const key of keys) {
    const [value, [pattern, expected]] = [object?.[key], formats[key]];
    if (value !== undefined && !pattern.test(value))
      yield { path: [...path, key], message: `${JSON.stringify(value)} is not valid. Give ${expected}` };
  }
}

function* validateCpus(machine: Machine): Faults {
  const max = maximumCpus(machine);
  const { cpuTopology, maximumCpus: stated } = machine;
  for (const [key, count] of Object.entries(cpuTopology ?? {}))
    yield* checkRange(['cpuTopology', key], count, 0, 255);
  yield* checkRange([cpuTopology ? 'cpuTopology' : 'maximumCpus'], max, ...ranges.cpus);
  if (cpuTopology && stated !== undefined && stated !== max) {
    const message = `cpuTopology gives ${max} CPUs, not ${stated}. Keep one of the two`;
    yield { path: ['maximumCpus'], message };
  }
  if (currentCpus(machine) > max) {
    const message = `${currentCpus(machine)} is more than the maximum of ${max}. Lower it, or raise maximumCpus`;
    yield { path: ['currentCpus'], message };
  } else yield* checkRange(['currentCpus'], machine.currentCpus, 1, max);
  yield* checkFormats([], machine, 'cpuModel');
}

function* validateRam(machine: Machine): Faults {
  for (const key of ['maximumRam', 'currentRam'] as const) {
    const size = machine[key];
    if (size === undefined || (parseSize(size) ?? 0) >= 16 * MiB) continue;
    yield {
      path: [key],
      message: `${JSON.stringify(size)} is no size of 16Mi or more. Give one such as 4Gi`,
    };
    return;
  }
  if (currentRam(machine) > maximumRam(machine)) {
    const [current, max] = [currentRam(machine), maximumRam(machine)].map(formatSize);
    const message = `${current} is more than the maximum of ${max}. Lower it, or raise maximumRam`;
    yield { path: ['currentRam'], message };
  }
}

function* validateNetworks({ networks }: Machine): Faults {
  for (const [i, { tap, user }] of networks.entries()) {
    if (!tap === !user) yield { path: ['networks', i], message: 'give either tap or user' };
    yield* checkFormats(['networks', i, 'tap'], tap, 'device', 'bridge', 'mac');
    yield* checkFormats(['networks', i, 'user'], user, 'device', 'net');
  }
}

function* validateDisks(machine: Machine): Faults {
  for (const [i, { cdrom, volumeClaimTemplate, baseImage, bus, bootindex }] of machine.disks.entries()) {
    const at = (key: string): Path => ['disks', i, key];
    if (!cdrom === !volumeClaimTemplate)
      yield { path: ['disks', i], message: 'give either volumeClaimTemplate or cdrom' };
    if (cdrom && baseImage !== undefined)
      yield { path: at('baseImage'), message: 'only a hard disk has one. Use cdrom.image' };
    if (cdrom && bus === 'virtio')
      yield { path: at('bus'), message: 'a CD drive is always on sata. Leave this out' };
    yield* checkFormats(['disks', i], { baseImage }, 'baseImage');
    yield* checkRange(at('bootindex'), bootindex, 0, 2 ** 31 - 1);
    if (bootindex !== undefined && machine.disks.findIndex((disk) => disk.bootindex === bootindex) < i)
      yield { path: at('bootindex'), message: `an earlier disk has ${bootindex} too. Give each its own` };
  }
  const names = new Set<string>();
  for (const { name, position, bytes } of hardDisks(machine)) {
    const at = (...keys: string[]): Path => ['disks', position, 'volumeClaimTemplate', ...keys];
    if (!isResourceName(name) || name.length > 63 || names.has(name))
      yield {
        path: at('metadata', 'name'),
        message: 'give each disk its own short name of a-z, 0-9 and "-"',
      };
    names.add(name);
    if (!bytes)
      yield { path: at('spec', 'resources', 'requests', 'storage'), message: 'give a size such as 40Gi' };
  }
  for (const [n, drive] of cdDrives(machine).entries()) {
    if (n === 6) yield { path: ['disks', drive.position], message: 'a VM can have 6 CD drives at most' };
    yield* checkFormats(['disks', drive.position, 'cdrom'], drive, 'image');
  }
}

function* validateImages(machine: Machine): Faults {
  for (const [i, { image, cdrom, baseImage, volumeClaimTemplate: claim }] of machine.disks.entries()) {
    if (image === undefined) continue;
    const message = [
      cdrom && 'only a hard disk has one. Use cdrom.image',
      (!isResourceName(image) || /\.(qcow2|img|raw|iso)$/.test(image)) &&
        "give a VmImage's name. A file is a baseImage",
      (baseImage ?? claim?.spec.dataSource ?? claim?.spec.dataSourceRef) !== undefined &&
        'a disk begins as one thing. Leave out baseImage and dataSource',
      image !== imageNameOf(machine) && 'all disks of a VM must name the same image',
    ].find((text) => typeof text === 'string');
    if (message) yield { path: ['disks', i, 'image'], message };
  }
}

function* validateDisplay({ display }: Machine): Faults {
  const { adapter, outputs, loggedInUser, sharedAccount, loginTimeout, spice } = display;
  if (sharedAccount !== undefined && loggedInUser)
    yield { path: ['display', 'sharedAccount'], message: 'give either this or loggedInUser' };
  yield* checkFormats(['display'], { sharedAccount }, 'sharedAccount');
  if (adapter === 'vga' && outputs > 1)
    yield { path: ['display', 'outputs'], message: 'vga has one output. Choose the adapter virtio or qxl' };
  yield* checkRange(['display', 'outputs'], outputs, ...ranges.outputs);
  yield* checkRange(['display', 'loginTimeout'], loginTimeout, ...ranges.loginTimeout);
  if (spice.port !== 'auto') yield* checkRange(['display', 'spice', 'port'], spice.port, ...ranges.port);
  yield* checkRange(['display', 'spice', 'usbRedirects'], spice.usbRedirects, ...ranges.usbRedirects);
  yield* checkFormats(['display', 'spice'], spice, 'streamingVideo', 'server', 'proxyUrl');
}

export function* validateMachine(machine: Machine): Faults {
  for (const validate of [
    validateCpus,
    validateRam,
    validateNetworks,
    validateDisks,
    validateImages,
    validateDisplay,
  ])
    yield* validate(machine);
  yield* checkFormats([], machine, 'machineUuid', 'rtcBase', 'rtcClock');
  yield* checkRange(['powerdownTimeout'], machine.powerdownTimeout, ...ranges.powerdownTimeout);
}
