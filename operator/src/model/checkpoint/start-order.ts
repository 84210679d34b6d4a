/**
 * What the VM controller tells a runner besides the VM itself. A runner can write its VM's status, so nothing that
 * gives it more rights, such as writing to an image, is taken from there.
 */
import * as z from 'zod';
import { needsWipe } from '../pool/members.ts';
import { deadlineAfter } from '../resource/duration.ts';
import { desiredLogin } from '../vm/login.ts';
import { cdDrives } from '../vm/machine.ts';
import type { VmFacts } from '../vm/vm-facts.ts';
import { shouldRun, type Vm } from '../vm/vm.ts';
import type { Image } from './image.ts';
import { bootSigns, type BootSign } from './records.ts';
import { surplusPoints } from './restore-points.ts';

const publicationSchema = z.object({
  by: z.string(),
  note: z.string(),
  /** The new version gets a higher number than this. */
  after: z.int(),
  waitFor: z.enum(bootSigns),
  timeoutMs: z.number(),
  /** The CDs that members have. The trial goes without any other, which might boot in place of the disk. */
  cds: z.array(z.string()).optional(),
});

const imageJobSchema = z.object({
  kind: z.literal('image'),
  id: z.string(),
  image: z.string(),
  discard: z.array(z.int()),
  publication: publicationSchema.optional(),
});

const parentJobSchema = z.object({
  kind: z.literal('parent'),
  /** Also names the parent that it makes. */
  id: z.string(),
  pool: z.string(),
  key: z.string(),
  /** Every other parent of the pool is deleted. */
  keep: z.array(z.string()),
  make: z.object({ opensDesktop: z.boolean(), isRemake: z.boolean() }).optional(),
});

const jobSchema = z.discriminatedUnion('kind', [
  imageJobSchema,
  parentJobSchema,
  z.object({ kind: z.literal('restorePoints'), id: z.string() }),
]);

export const startOrderSchema = z.object({
  /** The version with which disks begin that do not exist yet. */
  image: z.object({ name: z.string(), version: z.int() }).optional(),
  /** What the VM is to be a clone of, if it has no disks yet. */
  parent: z.object({ pool: z.string(), id: z.string() }).optional(),
  isMaster: z.boolean().optional(),
  /** Work on the disks of the stopped VM, which is done in place of running it. */
  job: jobSchema.optional(),
});

export type StartOrder = z.output<typeof startOrderSchema>;
export type DiskJob = z.output<typeof jobSchema>;
export type ImageJob = z.output<typeof imageJobSchema>;
export type ParentJob = z.output<typeof parentJobSchema>;
export type Publication = z.output<typeof publicationSchema>;

/** Only a job that publishes or makes a parent runs a guest, and so needs the VM's memory and CPUs. */
export const runsGuest = ({ job }: StartOrder): boolean =>
  !job || (job.kind === 'image' && !!job.publication) || (job.kind === 'parent' && !!job.make);

/** `users` are the VMs whose disks name the image. */
function signToWaitFor({ spec, status }: Image, master: Vm, users: VmFacts[]): BootSign {
  const logsIn = ({ vm, ownerPool }: VmFacts): boolean =>
    !!ownerPool?.spec.loginOnAssignment || !!desiredLogin(vm);
  const shown = status.versions.find(({ version }) => version === status.current)?.bootSign;
  if (spec.trial.waitFor) return spec.trial.waitFor;
  if (users.some(logsIn)) return 'loginAgent';
  return Object.keys(master.status.osinfo).length > 0 ? 'guestAgent' : (shown ?? 'diskActivity');
}

/** Undefined while there are no members to compare with. */
function sharedCds(master: Vm, users: VmFacts[]): string[] | undefined {
  const cdsOf = ({ spec }: Vm): string[] => cdDrives(spec.vm).map(({ image }) => image);
  return users.length === 0
    ? undefined
    : cdsOf(master).filter((cd) => users.some(({ vm }) => cdsOf(vm).includes(cd)));
}

export function imageJobOf(image: Image, master: Vm, users: () => VmFacts[]): ImageJob | undefined {
  const { job, discarded, lastVersion } = image.status;
  const report = master.status.imageJob;
  // Tidying up can wait until nobody wants the master.
  if (!job || (report?.id === job.id && report.step === 'done') || (!job.publication && shouldRun(master)))
    return undefined;
  const members = job.publication ? users() : [];
  const publication = job.publication && {
    ...job.publication,
    after: lastVersion,
    waitFor: signToWaitFor(image, master, members),
    cds: sharedCds(master, members),
    timeoutMs: deadlineAfter(image.spec.trial.timeout, 0),
  };
  return { kind: 'image', id: job.id, image: image.metadata.name, discard: discarded, publication };
}

/** A VM that is about to run deletes its surplus restore points itself, and a wipe deletes them all. */
export function restorePointJobOf(facts: VmFacts): DiskJob | undefined {
  const { vm } = facts;
  const { restorePointTasks: [task] = [], restorePoints = [] } = vm.status;
  const isNeeded = task ?? (!shouldRun(vm) && surplusPoints(vm, restorePoints, []).length > 0);
  return isNeeded && !needsWipe(facts) ? { kind: 'restorePoints', id: task?.id ?? 'tidy' } : undefined;
}
