import { bootSigns, imageLimits } from '@hotdesk/operator';
import * as z from 'zod';
import { orNull, time, verdict, vm } from '../schemas.ts';

const publication = { by: z.string(), note: z.string() };

const version = z.object({
  version: z.int(),
  createdAt: time,
  ...publication,
  size: z.number().describe('The bytes that it takes.'),
  members: z.int().describe('How many VMs have disks that stand on it.'),
  running: z.int().describe('How many of those are running.'),
  bootSign: orNull(z.enum(bootSigns), 'What showed that it had booted in its trial.'),
  sharesIdentity: z
    .boolean()
    .describe("It kept the master's machine id in its trial, and so will its members."),
});

export const image = z
  .object({
    name: z.string(),
    masterVm: z.string(),
    master: z.union([vm, z.null()]).describe('Null unless this person has a permission on the master.'),
    current: orNull(z.int(), 'The version with which new disks begin.'),
    versions: z.array(version).describe('Oldest first.'),
    keep: z.int(),
    publishing: orNull(
      z.object({
        ...publication,
        step: z.enum(['waiting', 'copying', 'trial']),
        percent: orNull(z.int(), 'How much is copied.'),
        obstacle: orNull(z.string(), 'What it is waiting for.'),
      }),
      'Set while a version is being published.',
    ),
    failure: orNull(
      z.object({
        at: time,
        by: orNull(z.string(), 'Null if it was deleting old versions that failed.'),
        note: z.string().nullable(),
        message: z.string(),
        hasPicture: z.boolean().describe('The screen of its trial boot can be fetched.'),
      }),
      'Why the latest attempt to publish has failed.',
    ),
    problem: orNull(z.string(), 'What is wrong with the spec or the master.'),
    behind: z
      .array(
        z.object({
          vm: z.string(),
          version: orNull(z.int(), 'Null if its disks are not from this image.'),
          holder: z.string().nullable(),
          followsUnasked: z.boolean().describe('It gets the current version by itself, once it is free.'),
          renew: verdict,
        }),
      )
      .describe('The VMs whose disks are not of the current version.'),
    actions: z.object({
      publish: verdict,
      manage: verdict.describe('Rolling back, cancelling and renewing.'),
    }),
  })
  .meta({ id: 'Image' });

export const newVersion = z
  .strictObject({
    note: z
      .string('give text')
      .max(imageLimits.noteLength, `give at most ${imageLimits.noteLength} characters`)
      .refine((note) => !/[^\P{Cc}\t\r\n]|\p{Cs}/u.test(note), 'give text without control characters')
      .default(''),
  })
  .meta({ id: 'NewVersion' });

export const currentVersion = z
  .strictObject({ version: z.int('give a whole number') })
  .meta({ id: 'CurrentVersion' });
