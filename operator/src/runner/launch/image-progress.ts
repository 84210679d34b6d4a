/** While an image is being built, a file beside it says how far that is. A VM that needs the image waits meanwhile. */
import { readFile, stat } from 'node:fs/promises';

export const progressFileOf = (image: string): string => `${image}.progress`;

/** The builder writes the file every second, so an older one is left from a build that was killed. */
const staleAfterMs = 30_000;

/** Undefined unless the image is missing and is being built. */
export async function imageProgress(image: string): Promise<string | undefined> {
  const file = progressFileOf(image);
  const [built, progress] = await Promise.allSettled([stat(image), stat(file)]);
  if (built.status === 'fulfilled' || progress.status === 'rejected') return undefined;
  if (Date.now() - progress.value.mtimeMs > staleAfterMs) return undefined;
  return readFile(file, 'utf8').then(
    (text) => text.slice(0, 200).trim(),
    () => undefined,
  );
}
