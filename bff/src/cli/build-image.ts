import { describeProgress, messageOf, startImageBuild, type ImageOptions } from '@hotdesk/operator';
import { runShippedScript } from '@hotdesk/operator/installation';
import { abortOnSignals, ProgressLine } from './terminal.ts';

export async function buildImage(out: string, options: ImageOptions): Promise<void> {
  runShippedScript('scripts/system-packages', 'image');
  const line = new ProgressLine();
  const { done } = await startImageBuild({
    out,
    options,
    signal: abortOnSignals(),
    onProgress: (progress) => line.show(describeProgress(progress), progress.step, progress.percent),
  });
  await done
    .finally(() => line.clear())
    .catch((cause: unknown) => {
      throw new Error(`The image was not built.\n${messageOf(cause)}`, { cause });
    });
  console.log(`${out} is ready. Name it as a disk's baseImage.`);
}
