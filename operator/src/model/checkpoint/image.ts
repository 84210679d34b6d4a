import * as z from 'zod';
import { granteeFields, validateGrants } from '../access/permissions.ts';
import { conditionSchema } from '../resource/conditions.ts';
import { deadlineAfter, isDuration } from '../resource/duration.ts';
import { counter, observedGeneration } from '../resource/fields.ts';
import { isResourceName, metadataSchema, type FieldFault } from '../resource/metadata.ts';
import { checkRange } from '../vm/machine-validation.ts';
import { bootSigns, jobFailureSchema, versionSchema } from './records.ts';

export const imageLimits = { keep: [1, 100], noteLength: 500, trialMs: 2 * 3600_000 } as const;

const imageGrantSchema = z.object({
  ...granteeFields,
  may: z
    .array(z.enum(['publish', '*']))
    .default(['publish'])
    .describe('publish also allows rolling back, and renewing members. "*" is the same.'),
});

const imageSpecSchema = z.object({
  masterVm: z.string().describe('The VM from whose disks the versions are made.'),
  keep: z
    .int()
    .default(3)
    .describe(`How many versions to keep, at most ${imageLimits.keep[1]}. Those that are in use stay too.`),
  permissions: z.array(imageGrantSchema).default([]).describe('Who may publish.'),
  trial: z
    .object({
      waitFor: z
        .enum(bootSigns)
        .optional()
        .describe('What counts as booted. By default, what the members need and the master has shown.'),
      timeout: z
        .string()
        .default('PT5M')
        .describe('How long to wait: an ISO 8601 duration of at most two hours.'),
    })
    .prefault({})
    .describe('The trial boot of a new version.'),
});

const publicationSchema = z.object({
  by: z.string().describe('Who asked to publish.'),
  note: z.string().describe('What they said about it.'),
});

const imageStatusSchema = z.object({
  observedGeneration,
  current: z.int().optional().describe('The version with which new disks begin.'),
  versions: z.array(versionSchema).default([]).describe('The versions, oldest first.'),
  lastVersion: counter('The highest number that a version has had.'),
  discarded: z.array(z.int()).default([]).describe('Versions beyond keep whose files are yet to be deleted.'),
  surveyed: z.boolean().optional().describe('True once a job has looked for versions that already exist.'),
  job: z
    .object({
      id: z.string().describe('Names the job.'),
      publication: publicationSchema.optional().describe('Absent if the job only tidies up.'),
    })
    .optional()
    .describe('The work that is to be done once the master is stopped.'),
  failure: jobFailureSchema
    .extend({
      at: z.string().describe('When the job ended.'),
      publication: publicationSchema.optional().describe('Absent if the job was only to tidy up.'),
    })
    .optional()
    .describe('Why the latest attempt to publish, or to tidy up, has failed.'),
  conditions: z.array(conditionSchema).default([]).describe('The conditions of the image.'),
});

export const imageSchema = z.object({
  metadata: metadataSchema,
  spec: imageSpecSchema,
  status: imageStatusSchema.prefault({}),
});

export type Image = z.output<typeof imageSchema>;

/** Finds the faults in an image's spec. Their paths are relative to `spec`. */
export function* validateImage({ spec }: Image): Generator<FieldFault> {
  const { masterVm, keep, permissions, trial } = spec;
  yield* validateGrants(permissions);
  yield* checkRange(['keep'], keep, ...imageLimits.keep);
  if (!isResourceName(masterVm)) yield { path: ['masterVm'], message: "give a VM's name" };
  if (!isDuration(trial.timeout) || deadlineAfter(trial.timeout, 0) > imageLimits.trialMs) {
    const message = 'give an ISO 8601 duration above zero and of at most two hours, such as PT10M';
    yield { path: ['trial', 'timeout'], message };
  }
}
