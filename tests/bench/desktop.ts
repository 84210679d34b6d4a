/** What the benchmarks of the real desktop share. */
import type { Page } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { sun } from '../e2e/screen.ts';
import { until } from '../support/processes.ts';
import { cpuSeconds } from './figures.ts';

/** Waits until a guest has finished what it was doing. */
export async function idle(pid: number) {
  const usesLittle = async () => {
    const before = cpuSeconds(pid);
    await sleep(2000);
    return cpuSeconds(pid) - before < 0.4;
  };
  await until('the guest is idle', usesLittle, 300_000);
}

/** Waits until a share of the console has a colour. It looks at a small copy, to leave the CPU to the guest. */
function shows(page: Page, colour: number[], share: number, timeout: number) {
  const look = ([target, least]: readonly [number[], number]) => {
    const screen = document.querySelector<HTMLCanvasElement>('[role=application] canvas');
    if (!screen?.width || document.querySelector('.console-notice')) return false;
    const copy = new OffscreenCanvas(64, 40).getContext('2d')!;
    copy.imageSmoothingEnabled = false;
    copy.drawImage(screen, 0, 0, 64, 40);
    const { data } = copy.getImageData(0, 0, 64, 40);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
      if (target.every((value, i) => Math.abs(data[at + i] - value) < 24)) count++;
    return count > least * 64 * 40;
  };
  return page.waitForFunction(look, [colour, share] as const, { polling: 100, timeout });
}

export const showsDesktop = (page: Page) => shows(page, sun, 0.005, 600_000);

/** Clicks the desktop to give it the focus, and presses the menu key until the menu shows. A busy desktop drops keys. */
export function answersKey(page: Page) {
  let attempts = 0;
  const opensMenu = async () => {
    if (attempts++ % 8 === 0) await page.mouse.click(400, 250);
    await page.keyboard.press('ContextMenu');
    return shows(page, [250, 250, 250], 0.02, 2000);
  };
  return until('the desktop answers a key', opensMenu, 300_000);
}
