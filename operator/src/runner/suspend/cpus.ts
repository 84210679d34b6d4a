/** A guest can only go on with the CPUs that it had, and with every feature that it has found in them. */
import * as z from 'zod';
import { cpuSlots } from '../qemu/cpu-slots.ts';
import type { Qmp } from '../qemu/qmp.ts';

const wordsSchema = z.array(
  z.object({
    'cpuid-input-eax': z.number(),
    'cpuid-input-ecx': z.number().default(0),
    'cpuid-register': z.string(),
    features: z.number(),
  }),
);

export const cpusSchema = z.object({
  /** The properties of `-device` for each CPU but the first. */
  further: z.array(z.record(z.string(), z.union([z.string(), z.number()]))),
  /** QEMU gives a virtio disk a queue for each CPU that it was started with. Absent if there is no such disk. */
  diskQueues: z.number().optional(),
  vendor: z.string(),
  /** The bits of each CPUID register, by its leaf, subleaf and name. */
  features: z.record(z.string(), z.number()),
});

export type Cpus = z.output<typeof cpusSchema>;

async function diskQueuesOf(qmp: Qmp): Promise<number | undefined> {
  const path = '/machine/peripheral-anon';
  const devices = await qmp.query(z.array(z.object({ name: z.string(), type: z.string() })), 'qom-list', {
    path,
  });
  const disk = devices.find(({ type }) => type === 'child<virtio-blk-pci>');
  return disk && qmp.query(z.number(), 'qom-get', { path: `${path}/${disk.name}`, property: 'num-queues' });
}

export async function describeCpus(qmp: Qmp): Promise<Cpus> {
  const [first, ...others] = await cpuSlots(qmp);
  const path = first?.path;
  const words = await qmp.query(wordsSchema, 'qom-get', { path, property: 'feature-words' });
  const nameOf = (word: (typeof words)[number]): string =>
    `0x${word['cpuid-input-eax'].toString(16)}.${word['cpuid-input-ecx']} ${word['cpuid-register']}`;
  return {
    further: others.filter((slot) => slot.path).map(({ device }) => device),
    diskQueues: await diskQueuesOf(qmp),
    vendor: await qmp.query(z.string(), 'qom-get', { path, property: 'vendor' }),
    features: Object.fromEntries(words.map((word) => [nameOf(word), word.features])),
  };
}

/** QEMU would load the memory in spite of a missing feature, and the guest would then crash. */
export async function requireCpusLike(saved: Cpus, qmp: Qmp): Promise<void> {
  const { vendor, features } = await describeCpus(qmp);
  const lacking = Object.keys(saved.features).filter(
    (name) => (saved.features[name] ?? 0) & ~(features[name] ?? 0),
  );
  if (vendor !== saved.vendor)
    throw new Error(`It ran on a CPU by ${saved.vendor}, and this is by ${vendor}.`);
  if (lacking.length > 0)
    throw new Error(`This host's CPU lacks features that the guest had (in CPUID ${lacking.join(', ')}).`);
}
