import * as z from 'zod';
import type { Qmp } from './qmp.ts';

const slotsSchema = z.array(
  z.object({ type: z.string(), props: z.record(z.string(), z.number()), 'qom-path': z.string().optional() }),
);

export interface CpuSlot {
  /** QEMU's name for the CPU in this slot. Undefined if it is empty. */
  path: string | undefined;
  /** The properties with which a CPU is plugged in here. */
  device: Record<string, string | number>;
}

export async function cpuSlots(qmp: Qmp): Promise<CpuSlot[]> {
  // QEMU lists the last slot first.
  const slots = (await qmp.query(slotsSchema, 'query-hotpluggable-cpus')).reverse();
  return slots.map(({ type, props, 'qom-path': path }, i) => ({
    path,
    device: { driver: type, id: `cpu${i}`, ...props },
  }));
}
