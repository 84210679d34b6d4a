import { expect, test } from 'vitest';
import { isBlank } from './blank-screen.ts';

function picture(...points) {
  const data = new Uint8ClampedArray(200 * 100 * 4).fill(60);
  for (const [x, y] of points) data[(y * 200 + x) * 4] = 255;
  return { data, width: 200 };
}

test('one colour is blank, also with a pointer, but not with a line of text or a panel', () => {
  expect(isBlank(picture())).toBe(true);
  expect(isBlank(picture([0, 0], [16, 24]))).toBe(true);
  expect(isBlank(picture([0, 0], [100, 8]))).toBe(false);
  expect(isBlank(picture([5, 0], [5, 90]))).toBe(false);
});

test("QEMU's line of text is blank, and a dialog is not", () => {
  expect(isBlank(picture([60, 42], [140, 58]))).toBe(true);
  expect(isBlank(picture([60, 20], [140, 80]))).toBe(false);
});

test('what a resize leaves of the last picture is blank: the text off centre, and a transparent margin', () => {
  expect(isBlank(picture([120, 92], [199, 98]))).toBe(true);
  const grown = picture();
  for (let at = 200 * 50; at < 200 * 100; at++) grown.data[at * 4 + 3] = 0;
  expect(isBlank(grown)).toBe(true);
});
