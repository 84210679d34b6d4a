import { describeProgress, messageOf, startImageBuild, type ImageOptions } from '@hotdesk/operator';
import { runShippedScript } from '@hotdesk/operator/installation';

/** `hotdesk build-image`. Progress goes to standard error: on a terminal in one line, elsewhere a line for each 10%. */
export async function buildImage(out: string, options: ImageOptions): Promise<void> {
  runShippedScript('scripts/system-packages', 'image');
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => stop.abort(new Error('It was interrupted.')));
  const { stderr } = process;
  const clearLine = stderr.isTTY ? '\r\x1b[K' : '';
  let shown = '';
  const { done } = await startImageBuild({
    out,
    options,
    signal: stop.signal,
    onProgress(progress) {
      const mark = `${progress.step} ${Math.floor(progress.percent / 10)}`;
      if (stderr.isTTY) stderr.write(clearLine + describeProgress(progress));
      else if (mark !== shown) stderr.write(`${describeProgress(progress)}\n`);
      shown = mark;
    },
  });
  await done
    .finally(() => stderr.write(clearLine))
    .catch((cause: unknown) => {
      throw new Error(`The image was not built.\n${messageOf(cause)}`, { cause });
    });
  console.log(`${out} is ready. Name it as a disk's baseImage.`);
}
