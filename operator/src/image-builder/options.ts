import * as z from 'zod';
import { MiB, parseSize } from '../model/resource/sizes.ts';

const [minMebibytes, maxMebibytes] = [3 * 1024, 1024 * 1024];
const maxPackages = 200;

const matching = (pattern: RegExp, expected: string) =>
  z.string().max(255, 'give at most 255 characters').regex(pattern, `give ${expected}`);

/** The values reach a shell script and the guest's files, so each is held to the characters that it needs. */
const optionsSchema = z.object({
  language: matching(/^[a-z]{2,3}_[A-Z]{2}$/, 'a locale such as de_DE').default('en_US'),
  keyboard: matching(/^[a-z]+(:[\w-]+)?$/, 'a layout such as de, or de:nodeadkeys').default('us'),
  timeZone: matching(/^[A-Za-z][\w+-]*(\/[\w+-]+)*$/, 'a name such as Europe/Berlin').default('UTC'),
  size: z
    .string()
    .default('16Gi')
    .transform((text) => Math.floor((parseSize(text) ?? 0) / MiB))
    .refine((size) => size >= minMebibytes && size <= maxMebibytes, 'give a size from 3Gi to 1Ti'),
  package: z
    .array(matching(/^[a-z0-9][a-z0-9+.-]+$/, 'the name of a Debian package'))
    .max(maxPackages, `give at most ${maxPackages}`)
    .default([]),
  sharedHome: matching(/^(\w[\w.-]*|\[[\da-f:]+\]):\/[\w./-]*$/, 'an NFS export as SERVER:/PATH').optional(),
  script: z.string().optional(),
});

export type ImageOptions = z.input<typeof optionsSchema>;

/** Checks the options, and turns them into the variables that `guest/desktop/build` reads. */
export function buildVariables(input: ImageOptions): Record<string, string> {
  const { data: options, error } = optionsSchema.safeParse(input);
  if (!options) {
    const flagOf = (key: unknown): string => `--${String(key).replace(/[A-Z]/, '-$&').toLowerCase()}`;
    throw new Error(error.issues.map(({ path, message }) => `${flagOf(path[0])}: ${message}.`).join('\n'));
  }
  const [layout = '', variant = ''] = options.keyboard.split(':');
  return {
    IMAGE_LOCALE: options.language,
    IMAGE_KEYBOARD: layout,
    IMAGE_VARIANT: variant,
    IMAGE_TIME_ZONE: options.timeZone,
    IMAGE_MEBIBYTES: String(options.size),
    IMAGE_PACKAGES: options.package.join(' '),
    IMAGE_HOME: options.sharedHome ?? '',
    IMAGE_SCRIPT: options.script ?? '',
  };
}
