/** The demo's Debian desktop. Its image is built in the background at the first start, and is cached. */
import { messageOf, progressFileOf, startImageBuild, type ImageOptions } from '@hotdesk/operator';
import { runShippedScript } from '@hotdesk/operator/installation';
import { existsSync } from 'node:fs';
import { mkdir, readFile, readlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { cachedImage } from './image-cache.ts';
import {
  desktopImage,
  disableDesktopPool,
  replaceLink,
  writeDesktopPool,
  writeFallbackPool,
} from './manifests.ts';

export interface DemoDesktop {
  /** A line for the welcome text. */
  note: string;
  /** Ends a build that is under way. */
  close(): Promise<void>;
}

/** The desktop gets this computer's language, keyboard and time zone, where they can be found. */
async function localOptions(): Promise<ImageOptions> {
  const keyboard = await readFile('/etc/default/keyboard', 'utf8').catch(() => '');
  const zone = await readlink('/etc/localtime').catch(() => '');
  return {
    language: /^[a-z]{2,3}_[A-Z]{2}\b/.exec(process.env.LANG ?? '')?.[0],
    keyboard: /^XKBLAYOUT="?([a-z]+)/m.exec(keyboard)?.[1],
    timeZone: /zoneinfo\/([\w+/-]+)$/.exec(zone)?.[1],
  };
}

function installBuildTools(): void {
  try {
    runShippedScript('scripts/system-packages', 'image');
  } catch (cause) {
    throw new Error('The programs that build it could not be installed. The terminal lists them.', { cause });
  }
}

export async function provideDesktop(vmsFolder: string): Promise<DemoDesktop> {
  const options = await localOptions();
  const [out, link] = [cachedImage(JSON.stringify(options)), join(vmsFolder, desktopImage)];
  await replaceLink(out, link);
  await replaceLink(progressFileOf(out), progressFileOf(link));
  const stop = new AbortController();
  const explain = async (error: unknown): Promise<string> => {
    await disableDesktopPool(vmsFolder);
    await writeFallbackPool(vmsFolder, messageOf(error).split('\n').at(-1) ?? '');
    return `The Debian desktop could not be built. The tile "A tiny guest instead" stands in for it.\n${messageOf(error)}`;
  };
  let note = 'The tile "A Debian desktop" leads to a graphical desktop.';
  let finished = Promise.resolve();
  try {
    await writeDesktopPool(vmsFolder);
    if (!existsSync(out)) {
      installBuildTools();
      await mkdir(dirname(out), { recursive: true });
      const { done } = await startImageBuild({ out, options, signal: stop.signal });
      note += ' Its image is being built, which takes a few minutes once.';
      finished = done.then(
        () =>
          console.log('  The Debian desktop is built. It boots once, and from then on opens in a moment.'),
        async (error: unknown) =>
          stop.signal.aborted ? undefined : console.log(`  ${await explain(error)}`),
      );
    }
  } catch (error) {
    note = await explain(error);
  }
  return {
    note,
    close() {
      stop.abort();
      return finished;
    },
  };
}
