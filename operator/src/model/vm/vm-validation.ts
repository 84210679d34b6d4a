import { checkRange, validateMachine } from './machine-validation.ts';
import type { FieldFault } from '../resource/metadata.ts';
import { validateGrants } from '../access/permissions.ts';
import { deadlineAfter, isDuration } from '../resource/duration.ts';
import { captionLimits } from '../resource/fields.ts';
import { MiB } from '../resource/sizes.ts';
import { cdDrives, defaultBus, hardDisks } from './machine.ts';
import { limitedPodFields, maxPodEntries, maxRestorePoints, type VmSpec } from './vm-spec.ts';

const maxUntouchedMs = 7 * 24 * 3600_000;

function* validateTimeouts(spec: VmSpec): Generator<FieldFault> {
  for (const key of ['idleTimeout', 'untouchedTimeout'] as const) {
    const value = spec[key];
    if (value === undefined) continue;
    const message = `${JSON.stringify(value)} is no ISO 8601 duration above zero. Give one such as PT30M`;
    if (!isDuration(value)) yield { path: [key], message };
    else if (key === 'untouchedTimeout' && deadlineAfter(value, 0) > maxUntouchedMs)
      yield { path: [key], message: 'give at most a week' };
  }
}

function* validateRestorePoints({ restorePoints, vm }: VmSpec): Generator<FieldFault> {
  const { keep = 0, every } = restorePoints ?? {};
  yield* checkRange(['restorePoints', 'keep'], keep, 0, maxRestorePoints);
  if (keep > 0 && hardDisks(vm).length === 0)
    yield { path: ['restorePoints'], message: 'only a VM with a hard disk can have them' };
  if (every === undefined) return;
  const ms = isDuration(every) ? deadlineAfter(every, 0) : 0;
  if (ms < 1000 || ms > deadlineAfter('P1Y', 0)) {
    const message = `${JSON.stringify(every)} is no ISO 8601 duration from a second to a year. Give one such as P1D`;
    yield { path: ['restorePoints', 'every'], message };
  } else if (keep === 0)
    yield { path: ['restorePoints', 'every'], message: 'say with keep how many to keep' };
}

export function* validateCaption(spec: Pick<VmSpec, keyof typeof captionLimits>): Generator<FieldFault> {
  for (const key of ['displayName', 'description'] as const) {
    if ([...(spec[key] ?? '')].length > captionLimits[key])
      yield { path: [key], message: `give at most ${captionLimits[key]} characters` };
  }
}

function* validatePodEntries(spec: VmSpec): Generator<FieldFault> {
  for (const key of limitedPodFields) {
    if (Object.keys(spec[key] ?? {}).length > maxPodEntries)
      yield { path: [key], message: `give at most ${maxPodEntries}` };
  }
}

const sataPorts = 6;

function* validateSataPorts({ vm, cloudInit }: VmSpec): Generator<FieldFault> {
  const buses = [...hardDisks(vm).map(({ bus }) => bus), cloudInit && defaultBus(vm)];
  const disks = buses.filter((bus) => bus === 'sata').length;
  if (disks === 0 || disks + cdDrives(vm).length <= sataPorts) return;
  const message = `sata has room for ${sataPorts} disks and CD drives, cloud-init's disk included. Give some bus: virtio`;
  yield { path: ['vm', 'disks'], message };
}

const maxCloudInitMebibytes = 4;

function* validateCloudInit({ cloudInit }: VmSpec): Generator<FieldFault> {
  for (const key of ['userData', 'networkConfig'] as const) {
    const text = cloudInit?.[key];
    if (typeof text === 'string' && Buffer.byteLength(text) > maxCloudInitMebibytes * MiB)
      yield { path: ['cloudInit', key], message: `give at most ${maxCloudInitMebibytes} MiB of text` };
  }
}

/** Checks the rules that the Zod schema of a VM's spec does not. The faults' paths are relative to `spec`. */
export function validateVmSpec(spec: VmSpec): FieldFault[] {
  return [
    ...validateGrants(spec.permissions),
    ...validateTimeouts(spec),
    ...validateRestorePoints(spec),
    ...validateCaption(spec),
    ...validatePodEntries(spec),
    ...validateSataPorts(spec),
    ...validateCloudInit(spec),
    ...[...validateMachine(spec.vm)].map(({ path, message }) => ({ path: ['vm', ...path], message })),
  ];
}
