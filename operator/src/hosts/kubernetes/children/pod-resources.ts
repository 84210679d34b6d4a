/** The CPU, memory and devices that a VM's pod asks for. */
import type { V1ResourceRequirements } from '@kubernetes/client-node';
import * as z from 'zod';
import type { Config } from '../../../config/config.ts';
import { findCondition, type ConditionUpdate } from '../../../model/resource/conditions.ts';
import { formatSize, MiB, parseSize } from '../../../model/resource/sizes.ts';
import { currentCpus, currentRam, maximumCpus, maximumRam } from '../../../model/vm/machine.ts';
import type { Machine, VmSpec } from '../../../model/vm/vm-spec.ts';
import type { Vm } from '../../../model/vm/vm.ts';

const roundUpToMiB = (bytes: number): number => Math.ceil(bytes / MiB) * MiB;

/** The memory that is not the guest's: for the runner, QEMU and its screen, each CPU's thread, and page tables. */
function memoryOverhead(machine: Machine): number {
  return roundUpToMiB(256 * MiB + maximumCpus(machine) * 8 * MiB + maximumRam(machine) / 512);
}

function defaultResources({ vm }: VmSpec, { cpuOvercommit, ramOvercommit }: Config): V1ResourceRequirements {
  const cpu = `${Math.ceil((1000 * currentCpus(vm)) / cpuOvercommit)}m`;
  const memory = formatSize(roundUpToMiB(currentRam(vm) / ramOvercommit) + memoryOverhead(vm));
  return { requests: { cpu, memory } };
}

/** `device` is a device plugin's resource, of which the pod gets one. */
export function podResources(spec: VmSpec, config: Config, device?: string): V1ResourceRequirements {
  const resources: V1ResourceRequirements = spec.resources ?? defaultResources(spec, config);
  return device ? { ...resources, limits: { [device]: '1', ...resources.limits } } : resources;
}

/** For a job that only copies files. Given resources still apply, since a quota may demand them. */
export function jobResources(spec: VmSpec): V1ResourceRequirements {
  return spec.resources ?? { requests: { cpu: '100m', memory: '128Mi' } };
}

const limitSchema = z.object({ limits: z.object({ memory: z.union([z.string(), z.number()]) }) });

/** Warns of a limit at which the kernel would kill QEMU once the guest uses all of its RAM. Absent until first true. */
export function memoryLimitConditions(vm: Vm): ConditionUpdate[] {
  const type = 'MemoryLimitTooLow';
  const limit = limitSchema.safeParse(vm.spec.resources).data?.limits.memory ?? '';
  const needed = maximumRam(vm.spec.vm) + memoryOverhead(vm.spec.vm);
  if ((parseSize(limit) ?? Infinity) >= needed)
    return findCondition(vm, type) ? [{ type, isTrue: false, reason: 'Sufficient' }] : [];
  const message = `spec.resources.limits.memory is ${limit}, but the guest, QEMU and the runner can need ${formatSize(needed)}. Raise the limit, or the VM may be killed.`;
  return [{ type, isTrue: true, reason: type, message }];
}
