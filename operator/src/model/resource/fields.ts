/** The commonest fields of schemas. Each takes the description that the CRDs and the editors' schemas show. */
import * as z from 'zod';

export const optionalText = (description: string) => z.string().optional().describe(description);
export const counter = (description: string) => z.int().default(0).describe(description);
export const offByDefault = (description: string) => z.boolean().default(false).describe(description);

export const observedGeneration = z
  .int()
  .optional()
  .describe('The metadata.generation that the controller last acted on.');

export const captionLimits = { displayName: 80, description: 400 };

/** How a VM or a pool is presented to people. */
export const captionFields = {
  displayName: optionalText(`Shown in place of the name. At most ${captionLimits.displayName} characters.`),
  description: optionalText(`Shown on the tile. At most ${captionLimits.description} characters.`),
};
