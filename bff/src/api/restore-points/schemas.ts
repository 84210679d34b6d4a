import { restorePointActions } from '@hotdesk/operator';
import * as z from 'zod';
import { orNull, time, verdict } from '../schemas.ts';

const action = z.enum(restorePointActions);

export const restorePoints = z
  .object({
    items: z
      .array(
        z.object({
          id: z.string(),
          createdAt: time,
          by: orNull(z.string(), 'Null if it was taken unasked.'),
          size: z.number().describe('The bytes that it takes.'),
        }),
      )
      .describe('Oldest first.'),
    keep: z.int(),
    pending: z
      .array(z.object({ action, id: z.string() }))
      .describe('What has been asked for and is not done yet.'),
    failure: orNull(
      z.object({ action, at: time, message: z.string() }),
      'Set if the latest task has failed.',
    ),
    change: verdict.describe('Whether one can be taken, restored or deleted now.'),
  })
  .meta({ id: 'RestorePoints' });

export const newRestorePoint = z
  .object({ id: z.string(), createdAt: orNull(time, 'Null while it is still being taken.') })
  .meta({ id: 'NewRestorePoint' });
