/** Which VMs may start on a host whose memory and disk are limited, and which spares make way for them. */
import { describeSize } from './resource/sizes.ts';

/** All in bytes. */
export interface Capacity {
  /** The RAM that may be promised to guests. */
  memory: number;
  freeDisk: number;
  /** No VM starts while less than this is free. The rest is for the guests that are running. */
  reserveDisk: number;
}

export const isBelowReserve = ({ freeDisk, reserveDisk }: Capacity): boolean => freeDisk < reserveDisk;

/** The warning comes well before starts have to wait, and that in turn before guests are paused. */
export const isDiskLow = ({ freeDisk, reserveDisk }: Capacity): boolean => freeDisk < 2 * reserveDisk;

/** A VM that runs or is to start. Unless it is a clone, `ram` is its maximum, whatever its balloon says. */
export interface Demand {
  name: string;
  ram: number;
  /** A pool's free member with nobody's session on it, whether or not the pool sets `warm`. */
  isSpare: boolean;
}

export interface Wait {
  reason: 'Memory' | 'Disk' | 'Image' | 'DisksBusy' | 'HostShutdown';
  message: string;
  /** The spares to shut down for this VM. */
  spares: string[];
}

export const totalRam = (demands: { ram: number }[]): number =>
  demands.reduce((sum, { ram }) => sum + ram, 0);

function waitForMemory({ ram }: Demand, { memory }: Capacity, spares: string[] = []): Wait {
  const limit = `capacity.memory, which is ${describeSize(memory)}`;
  const cause =
    ram > memory
      ? `That is more than all of ${limit}`
      : spares.length > 0
        ? `Spares are shutting down to make room within ${limit}`
        : `Other VMs leave too little of ${limit}`;
  return { reason: 'Memory', message: `Waiting for ${describeSize(ram)} of memory. ${cause}.`, spares };
}

/**
 * By name, the VMs of `starting` that have to wait. People's VMs go in the order given, and a small one may pass a
 * large one that has no room anyway. Spares make way in the order of `running`, but only if that is enough.
 */
export function planStarts(capacity: Capacity, running: Demand[], starting: Demand[]): Map<string, Wait> {
  if (isBelowReserve(capacity)) {
    const message = `Waiting for disk space. Less is free than capacity.reserveDisk, which is ${describeSize(capacity.reserveDisk)}.`;
    return new Map(starting.map(({ name }) => [name, { reason: 'Disk', message, spares: [] }]));
  }
  const waits = new Map<string, Wait>();
  const spares = running.filter(({ isSpare }) => isSpare);
  let freeNow = capacity.memory - totalRam(running);
  /** What is free once the spares that were chosen so far have shut down. */
  let freeSoon = freeNow;
  let isPersonWaiting = false;
  for (const demand of starting.toSorted((a, b) => Number(a.isSpare) - Number(b.isSpare))) {
    const { name, ram, isSpare } = demand;
    const fitsNow = ram <= freeNow && !(isSpare && isPersonWaiting);
    const fitsSoon = !isSpare && ram <= freeSoon + totalRam(spares);
    const leaving: Demand[] = [];
    if (fitsNow || fitsSoon) {
      while (ram > freeSoon + totalRam(leaving)) leaving.push(...spares.splice(0, 1));
      freeSoon += totalRam(leaving) - ram;
      freeNow -= ram;
    }
    if (fitsNow) continue;
    waits.set(
      name,
      waitForMemory(
        demand,
        capacity,
        leaving.map((spare) => spare.name),
      ),
    );
    isPersonWaiting ||= !isSpare && ram <= capacity.memory;
  }
  return waits;
}
