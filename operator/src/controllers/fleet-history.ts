/** The fleet's totals over the last day. They are stored in one record, so that every replica shows the same chart. */
import { isConditionTrue } from '../model/resource/conditions.ts';
import { currentCpus, maximumRam } from '../model/vm/machine.ts';
import { MiB, ramBytes } from '../model/resource/sizes.ts';
import { vmState, type Vm } from '../model/vm/vm.ts';
import type { Resources } from '../store/resources.ts';
import { WorkQueue, type LeaderContext } from './work-queue.ts';

const recordName = 'hotdesk-fleet-history';
const minSampleIntervalMs = 60_000;
const dayMs = 24 * 3600_000;

export interface FleetSample {
  at: number;
  running: number;
  cpus: number;
  ram: number;
  consoles: number;
}

const emptySample: FleetSample = { at: 0, running: 0, cpus: 0, ram: 0, consoles: 0 };

const totalsText = ({ running, cpus, ram, consoles }: FleetSample): string =>
  [running, cpus, ram / MiB, consoles].join(' ');

function sampleOf(vms: Vm[], at: number): FleetSample {
  const [sample, parents] = [{ ...emptySample, at }, new Set<string>()];
  for (const vm of vms.filter((each) => vmState(each) === 'running')) {
    sample.running++;
    // The runner reports the guest's size a moment after Running. Until then it is the size that QEMU starts with.
    sample.cpus += vm.status.cpus || currentCpus(vm.spec.vm);
    const { clone } = vm.status;
    sample.ram += clone?.ownBytes ?? (ramBytes(vm.status.ram) || maximumRam(vm.spec.vm));
    if (clone && !parents.has(clone.parent)) sample.ram += clone.sharedBytes;
    if (clone) parents.add(clone.parent);
    if (isConditionTrue(vm, 'ConsoleConnected')) sample.consoles++;
  }
  return sample;
}

/** Returns the samples oldest first. The first may be more than a day old, as it was still in effect a day ago. */
export function readFleetHistory({ records }: Resources, now: number): FleetSample[] {
  const lines = records.get(recordName)?.data.steps?.match(/^\d{1,15}( \d+){4}$/gm) ?? [];
  const steps = lines.map((line) => {
    const [at = 0, running = 0, cpus = 0, mib = 0, consoles = 0] = line.split(' ').map(Number);
    return { at, running, cpus, ram: mib * MiB, consoles };
  });
  return steps.filter((_sample, i) => (steps[i + 1]?.at ?? Infinity) > now - dayMs);
}

/** Adds a sample whenever the totals change, at most once a minute. Totals that stay the same cause no write. */
export function recordFleetHistory(resources: Resources, leader: LeaderContext): WorkQueue {
  const { vms } = resources;
  let nextSampleAt = 0;
  const queue = new WorkQueue(async () => {
    const now = Date.now();
    if (now < nextSampleAt) return nextSampleAt;
    const steps = readFleetHistory(resources, now);
    const last = steps.at(-1) ?? emptySample;
    nextSampleAt = last.at + minSampleIntervalMs;
    if (now < nextSampleAt) return nextSampleAt;
    const sample = sampleOf(vms.all(), now);
    if (totalsText(sample) === totalsText(last)) return undefined;
    const data = { steps: [...steps, sample].map((each) => `${each.at} ${totalsText(each)}`).join('\n') };
    await resources.saveRecord(recordName, data);
    return undefined;
  }, leader);
  // A sample adds up all VMs, so a burst of changes is debounced into one.
  let timer: NodeJS.Timeout | undefined;
  const enqueue = (): void => {
    timer = undefined;
    queue.add(recordName);
  };
  enqueue();
  const unsubscribe = vms.onChange(() => void (timer ??= setTimeout(enqueue, 250)));
  return queue.fedBy(unsubscribe, () => clearTimeout(timer));
}
