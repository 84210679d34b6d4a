import type { Locator, Page } from '@playwright/test';
import { button, expect } from './fixtures.ts';

export const screen = (page: Page) => page.getByRole('application').locator('canvas');

export const preview = (tile: Locator) => tile.locator('canvas[data-shown=true]');

/** How many pixels of a canvas are close to a colour. */
export function pixels(canvas: Locator, colour: number[]) {
  return canvas.evaluate((element: HTMLCanvasElement, target) => {
    if (!element.width) return 0;
    const { data } = element.getContext('2d')!.getImageData(0, 0, element.width, element.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
      if (target.every((value, i) => Math.abs(data[at + i] - value) < 24)) count++;
    return count;
  }, colour);
}

/** Colours of the demo guest's console. */
export const [red, indigo] = [
  [0xf4, 0x3f, 0x5e],
  [0x43, 0x38, 0xca],
];

export const paintRed = String.raw`printf '\033[41m\033[J'`;

/** The timeout is stated, as the cluster's tests would get five seconds, which one back-off of a reconnect can take. */
export const connected = (page: Page) =>
  expect(page.getByRole('status').filter({ hasText: /^Connected$/ })).toBeAttached({ timeout: 90_000 });

/** Types a line, holding Shift where a person would on a US keyboard. `keyboard.type` never presses Shift. */
export async function typeLine(page: Page, line: string) {
  for (const key of line)
    await page.keyboard.press(/[A-Z~!@#$%^&*()_{}|:"<>?]/.test(key) ? `Shift+${key}` : key);
  await page.keyboard.press('Enter');
}

export async function sendText(page: Page, text: string, layout = 'English (US)') {
  await button(page, 'Send text').click();
  await expect(page.getByRole('textbox', { name: 'Text' })).toBeFocused();
  await page.keyboard.insertText(text);
  await page.getByRole('dialog').getByRole('combobox').selectOption({ label: layout });
  await button(page, 'Type it').click();
}

export const screenSize = (page: Page) =>
  screen(page).evaluate(({ width, height }: HTMLCanvasElement) => [width, height]);

/** The sun on the real desktop's wallpaper. */
export const sun = [0xf3, 0xc7, 0x7b];

/** Waits until the real desktop has drawn its wallpaper, and the page shows it. */
export async function drawn(page: Page, timeout = 480_000) {
  await screen(page).waitFor({ timeout });
  await expect.poll(() => pixels(screen(page), sun), { timeout, intervals: [500] }).toBeGreaterThan(3000);
  await button(page, 'Show the screen anyway').waitFor({ state: 'hidden' });
}
