/** What statuses record about instant start. A parent is a booted guest's checkpoint, and a clone is started from it. */
import * as z from 'zod';
import { optionalText } from '../resource/fields.ts';

/** An id becomes the name of a folder. */
export const parentIdSchema = z.string().regex(/^[\da-f]{16}$/);

export const parentSchema = z.object({
  id: z.string().describe('Names the checkpoint.'),
  key: z.string().describe('A digest of the machine, the image and the kind of login that it is for.'),
  createdAt: z.string().describe('When the guest was frozen.'),
  bytes: z.number().describe('The memory that its clones share.'),
  lacks: z.array(z.string()).describe('What the guest cannot do for instant start, in sentences.'),
  isRemake: z.boolean().describe('Whether it replaces one that could not be cloned.'),
});
export type Parent = z.output<typeof parentSchema>;

/** These are fields of a VM's status. */
export const instantStartStatusFields = {
  parents: z
    .object({
      job: z.string().describe('The latest job that has ended.'),
      ids: z.array(z.string()).describe('The checkpoints that it has left.'),
      newest: parentSchema.optional().describe('The newest of them.'),
      failure: z
        .object({
          key: z.string().describe('What the job was to make. Empty if it was only to tidy up.'),
          message: z.string().describe('What went wrong.'),
          at: z.string().describe('When the job ended.'),
        })
        .optional()
        .describe('Present if the job has failed.'),
    })
    .optional()
    .describe("In the VM POOL-parent, the pool's checkpoints for instant start."),
  clone: z
    .object({
      parent: z.string().describe("The checkpoint's id."),
      sharedBytes: z.number().describe('The memory that all of its clones share.'),
      ownBytes: z.number().describe('The memory that this QEMU has besides, rounded up.'),
      slowLogin: optionalText("Why the desktop that was ready could not be its user's."),
    })
    .optional()
    .describe('Present while the VM runs as a clone.'),
  cloneFailure: z
    .object({
      parent: z.string().describe("The checkpoint's id."),
      message: z.string().describe('What went wrong.'),
    })
    .optional()
    .describe('Present if the VM was to be a clone at its latest start, and has booted instead.'),
  hasRun: z
    .boolean()
    .optional()
    .describe("In a pool's member, whether a guest has run on its present disks."),
};
