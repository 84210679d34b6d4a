/**
 * The CEL rules with which the API server refuses a faulty VM, pool or image. They are a subset of Hotdesk's own validation.
 *
 * A resource that was stored before a rule existed must stay writable, or it could not even be stopped. So each check
 * becomes two rules: one for creation, and one that refuses only an update which introduces the fault. Ratcheting and
 * `optionalOldSelf` would do that in one, but only from Kubernetes 1.30 on.
 */
import { imageLimits } from '../model/checkpoint/image.ts';
import { maxPoolSize } from '../model/pool/pool.ts';
import { formats, ranges } from '../model/vm/machine-validation.ts';
import { limitedPodFields, maxPodEntries, maxRestorePoints } from '../model/vm/vm-spec.ts';

interface Check {
  /** The fields that the check is about. It passes if one of them is absent. */
  paths: string[];
  /** Builds the expression from the expressions for those fields. */
  holds: (...fields: string[]) => string;
  message: string;
  creationOnly?: true;
}

export interface CelRule {
  rule: string;
  message: string;
}

function inRange(path: string, [min, max]: readonly [number, number]): Check {
  const message = `${path}: give a number from ${min} to ${max}`;
  return { paths: [path], holds: (value) => `${value} >= ${min} && ${value} <= ${max}`, message };
}

function orAuto({ paths, holds, message }: Check): Check {
  const either = (value: string): string => `type(${value}) == string ? ${value} == 'auto' : ${holds(value)}`;
  return { paths, holds: either, message: `${message}, or auto` };
}

function inFormat(parent: string, key: keyof typeof formats): Check {
  const [{ source, ignoreCase }, expected] = formats[key];
  const holds = (value: string): string => `${value}.matches(r'${ignoreCase ? '(?i)' : ''}${source}')`;
  return { paths: [`${parent}.${key}`], holds, message: `${parent}.${key}: give ${expected}` };
}

function eitherInEach(path: string, first: string, second: string): Check {
  const holds = (list: string): string => `${list}.all(x, has(x.${first}) != has(x.${second}))`;
  return { paths: [path], holds, message: `${path}: give either ${first} or ${second} in each item` };
}

function vmChecks(spec: string): Check[] {
  const [vm, display, spice] = [`${spec}.vm`, `${spec}.vm.display`, `${spec}.vm.display.spice`];
  return [
    eitherInEach(`${spec}.permissions`, 'user', 'role'),
    eitherInEach(`${vm}.networks`, 'tap', 'user'),
    eitherInEach(`${vm}.disks`, 'volumeClaimTemplate', 'cdrom'),
    inRange(`${spec}.restorePoints.keep`, [0, maxRestorePoints]),
    inRange(`${vm}.maximumCpus`, ranges.cpus),
    inRange(`${vm}.currentCpus`, ranges.cpus),
    inRange(`${vm}.powerdownTimeout`, ranges.powerdownTimeout),
    inRange(`${display}.outputs`, ranges.outputs),
    inRange(`${display}.loginTimeout`, ranges.loginTimeout),
    orAuto(inRange(`${spice}.port`, ranges.port)),
    inRange(`${spice}.usbRedirects`, ranges.usbRedirects),
    ...(['cpuModel', 'machineUuid', 'rtcBase', 'rtcClock'] as const).map((key) => inFormat(vm, key)),
    inFormat(spice, 'streamingVideo'),
    ...limitedPodFields.map((key) => ({
      paths: [`${spec}.${key}`],
      holds: (entries: string) => `size(${entries}) <= ${maxPodEntries}`,
      message: `${spec}.${key}: give at most ${maxPodEntries}`,
    })),
    {
      paths: [`${vm}.currentCpus`, `${vm}.maximumCpus`],
      holds: (current, maximum) => `${current} <= ${maximum}`,
      message: `${vm}.currentCpus: this is more than maximumCpus. Lower it, or raise maximumCpus`,
      // A manifest may contradict a resize from the portal. The VM controller then undoes the resize.
      creationOnly: true,
    },
  ];
}

const checks: Record<'vm' | 'pool' | 'image' | 'request', Check[]> = {
  vm: [
    ...vmChecks('spec'),
    {
      paths: ['metadata'],
      holds: (metadata) => `size(${metadata}.name) <= 63`,
      message: "metadata.name: a VM's name can have at most 63 characters",
      creationOnly: true,
    },
  ],
  pool: [
    eitherInEach('spec.permissions', 'user', 'role'),
    inRange('spec.size', [0, maxPoolSize]),
    inRange('spec.warm', [0, maxPoolSize]),
    inRange('spec.bootsAtOnce', [1, maxPoolSize]),
    {
      paths: ['spec'],
      holds: (spec) => `has(${spec}.template) ? has(${spec}.size) : !has(${spec}.size) || ${spec}.size == 0`,
      message: 'spec: give both size and template, or neither',
    },
    {
      paths: ['spec.wipeOnRelease', 'spec'],
      holds: (wipes, spec) => `!${wipes} || has(${spec}.template)`,
      message: 'spec.wipeOnRelease: only members made from a template are wiped. Give one',
    },
    ...vmChecks('spec.template'),
  ],
  image: [eitherInEach('spec.permissions', 'user', 'role'), inRange('spec.keep', imageLimits.keep)],
  request: [],
};

function expression({ paths, holds }: Check, root: 'self' | 'oldSelf'): string {
  const prefixes = paths.flatMap((path) =>
    path.split('.').map((_, i, keys) => keys.slice(0, i + 1).join('.')),
  );
  const absences = [...new Set(prefixes)].map((prefix) => `!has(${root}.${prefix})`);
  return [...absences, `(${holds(...paths.map((path) => `${root}.${path}`))})`].join(' || ');
}

export function celRules(kind: keyof typeof checks): CelRule[] {
  return checks[kind].flatMap((check) => {
    const [isValid, wasValid] = [expression(check, 'self'), expression(check, 'oldSelf')];
    // The API server drops the status at creation, and gives every stored resource one by the schema's default.
    const atCreation = `has(self.status) || ${isValid}`;
    // A rule that mentions oldSelf is evaluated only for updates.
    const rules = check.creationOnly ? [atCreation] : [atCreation, `${isValid} || !(${wasValid})`];
    return rules.map((rule) => ({ rule, message: check.message }));
  });
}
